package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.FindTrash;
import io.rackweave.metadata.proto.TrashEntries;
import io.rackweave.metadata.proto.TrashEntry;
import io.rackweave.metadata.raft.DamagedStateException;
import org.jspecify.annotations.Nullable;

/** What has lost its name but still has rows, oldest first. An entry stays until the last step of its removal. */
record Trash(Rows rows) {
    void add(TrashEntry entry) {
        rows.put(key(entry), entry);
    }

    void addContent(long id, long millis) {
        add(TrashEntry.newBuilder().setMillis(millis).setContent(id).build());
    }

    TrashEntries find(FindTrash search) {
        Key table = Table.TRASH.key();
        Key from = search.hasAfter() ? key(search.getAfter()).end() : table;
        return TrashEntries.newBuilder()
                .addAllEntries(rows.list(Table.TRASH, from, table.end(), search.getLimit()))
                .build();
    }

    /** Takes the entries in order, for as long as the budget lasts. Says whether all are gone. */
    boolean empty(TrashEntries command) {
        boolean finished = true;
        for (TrashEntry named : command.getEntriesList()) {
            if (!rows.hasBudget()) {
                return false;
            }
            TrashEntry entry = rows.get(Table.TRASH, key(named));
            if (entry != null) {
                rows.delete(key(entry));
                TrashEntry rest = remove(entry);
                if (rest != null) {
                    add(rest);
                    finished = false;
                }
            }
        }
        return finished;
    }

    private @Nullable TrashEntry remove(TrashEntry entry) {
        return switch (entry.getItemCase()) {
            case CONTENT -> new References(rows).release(entry);
            case BUCKET -> new Uploads(rows).abortSome(entry.getBucket()) ? entry : null;
            case UPLOAD -> new Uploads(rows).releaseParts(entry);
            case LEASE -> new Leases(rows).sweep(entry);
            case ITEM_NOT_SET -> throw new DamagedStateException("an entry of the trash names nothing", null);
        };
    }

    private static Key key(TrashEntry entry) {
        long id = switch (entry.getItemCase()) {
            case CONTENT -> entry.getContent();
            case BUCKET, ITEM_NOT_SET -> entry.getBucket();
            case UPLOAD -> entry.getUpload();
            case LEASE -> entry.getLease();
        };
        return Table.TRASH
                .key(entry.getMillis())
                .with(entry.getItemCase().getNumber())
                .with(id);
    }
}
