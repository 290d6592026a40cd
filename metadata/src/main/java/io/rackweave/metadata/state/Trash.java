package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.FindTrash;
import io.rackweave.metadata.proto.TrashEntries;
import io.rackweave.metadata.proto.TrashEntry;

/** What has lost its name but still holds stripes, oldest first. */
record Trash(Rows rows) {
    void add(TrashEntry entry) {
        rows.put(key(entry), entry);
    }

    TrashEntries find(FindTrash search) {
        Key table = Table.TRASH.key();
        Key from = search.hasAfter() ? key(search.getAfter()).end() : table;
        return TrashEntries.newBuilder()
                .addAllEntries(rows.list(Table.TRASH, from, table.end(), search.getLimit()))
                .build();
    }

    void empty(TrashEntries command) {
        for (TrashEntry entry : command.getEntriesList()) {
            if (rows.get(Table.TRASH, key(entry)) == null) {
                continue;
            }
            if (entry.hasContent()) {
                new Contents(rows).release(entry.getContent());
            } else if (new Uploads(rows).abortSome(entry.getBucket())) {
                continue;
            }
            rows.delete(key(entry));
        }
    }

    private static Key key(TrashEntry entry) {
        return Table.TRASH
                .key(entry.getMillis())
                .with(entry.getItemCase().getNumber())
                .with(entry.hasContent() ? entry.getContent() : entry.getBucket());
    }
}
