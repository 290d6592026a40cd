package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.ContentRecords;
import io.rackweave.metadata.proto.FindUsers;
import io.rackweave.metadata.raft.Cursor;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/**
 * Finds the objects that have bytes in a stripe, for the report of a loss.
 *
 * <p>A content that was never copied or patched has its one name in its record. All contents that descend from one
 * share a <em>family</em>, and {@link Table#NAMES} lists the objects of each family. That costs one row for each object,
 * where an index from every page to its parents would cost sixteen for each page.
 */
record ContentNames(Rows rows) {
    /** Starts the content's family unless it has one, and returns its record. */
    ContentRecord share(long id, ContentRecord record) {
        if (record.getFamily() != 0) {
            return record;
        }
        ContentRecord founder = record.toBuilder().setFamily(id).build();
        new Contents(rows).put(id, founder);
        if (record.getRetiredMillis() == 0) {
            count(id, founder, record.getBucket(), record.getKey(), 1);
        }
        return founder;
    }

    /** Several versions of one key may have the same content, hence a count. */
    void count(long id, ContentRecord record, String bucket, String key, int change) {
        if (record.getFamily() != 0) {
            rows.add(Table.NAMES, name(record.getFamily(), bucket, key).with(id), change);
        }
    }

    /** A founder that went into the trash before level 3 does not say so, and was counted as if it had its name. */
    void forget(long id, ContentRecord record) {
        if (record.getFamily() == id) {
            rows.delete(name(id, record.getBucket(), record.getKey()).with(id));
        }
    }

    /** The first objects that use a stripe, as records that have only a bucket and a key. */
    ContentRecords users(FindUsers question) {
        var found = new LinkedHashSet<ContentRecord>();
        rows.keys(Table.USERS.key(question.getStripe()), question.getLimit()).stream()
                .map(key -> key.numberFromEnd(1))
                .distinct()
                .forEach(flat -> {
                    ContentRecord record = rows.get(Table.CONTENTS, Table.CONTENTS.key(flat));
                    if (record != null && record.getFamily() != 0) {
                        addRelatives(flat, record.getFamily(), found, question.getLimit());
                    } else if (record != null && !record.getBucket().isEmpty()) {
                        found.add(record);
                    }
                });
        return ContentRecords.newBuilder()
                .addAllContents(found.stream().limit(question.getLimit()).toList())
                .build();
    }

    private void addRelatives(long flat, long family, Set<ContentRecord> found, int limit) {
        Key prefix = Table.NAMES.key(family);
        var searched = new HashMap<Long, Boolean>();
        try (Cursor cursor = rows.scan(prefix, prefix.end())) {
            while (cursor.valid() && found.size() < limit) {
                var row = new Key(cursor.key());
                String bucket = row.nameAfter(prefix);
                String key = row.nameAfter(prefix.with(bucket));
                var named =
                        ContentRecord.newBuilder().setBucket(bucket).setKey(key).build();
                if (found.contains(named) || reaches(row.numberFromEnd(0), flat, searched)) {
                    found.add(named);
                    cursor.seek(name(family, bucket, key).end().bytes());
                } else {
                    cursor.next();
                }
            }
        }
    }

    /** Once the budget is spent the answer is yes: to name a relative needlessly does less harm than to hide a loss. */
    private boolean reaches(long content, long flat, Map<Long, Boolean> searched) {
        if (content == flat || !rows.hasBudget()) {
            return true;
        }
        Boolean known = searched.get(content);
        if (known == null) {
            known = new Contents(rows)
                    .referredTo(content).getSpansList().stream()
                            .anyMatch(span -> ContentTree.isPage(span)
                                    ? reaches(span.getContent(), flat, searched)
                                    : span.getContent() == flat);
            searched.put(content, known);
        }
        return known;
    }

    private static Key name(long family, String bucket, String key) {
        return Table.NAMES.key(family).with(bucket).with(key);
    }
}
