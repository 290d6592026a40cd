package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.raft.Cursor;
import java.util.function.BiFunction;

/** Pages through a bucket's rows of one table by key, rolling keys up at a delimiter. */
final class KeyListing {
    /** Adds one row to a page. */
    @FunctionalInterface
    interface Entry {
        void add(KeyPage.Builder page, String key, byte[] value);
    }

    private KeyListing() {}

    static KeyPage page(Rows rows, Table<?> table, ListKeys query, Entry entry) {
        Key bucket = table.key(new Buckets(rows).require(query.getBucket()).getId());
        Key after = bucket.with(query.getAfter());
        Key resume = (query.hasAfterId() ? after.with(query.getAfterId()) : after).end();
        return page(bucket, resume, rows::scan, query, entry);
    }

    /** {@code resume} is the first row key that the query's marker allows. */
    static KeyPage page(Key bucket, Key resume, BiFunction<Key, Key, Cursor> scan, ListKeys query, Entry entry) {
        Key range = bucket.withNameStart(query.getPrefix());
        Key after = bucket.with(query.getAfter());
        Key from = range.isBefore(resume) ? resume : range;
        var page = KeyPage.newBuilder();
        if (!from.isBefore(range.end())) {
            return page.build();
        }
        try (Cursor cursor = scan.apply(from, range.end())) {
            int listed = 0;
            while (cursor.valid()) {
                String key = new Key(cursor.key()).nameAfter(bucket);
                String common = commonPrefix(key, query);
                boolean rolledUp = !common.isEmpty();
                if (!rolledUp || after.isBefore(bucket.with(common))) {
                    if (listed++ == query.getLimit()) {
                        return page.setTruncated(true).build();
                    }
                    if (rolledUp) {
                        page.addCommonPrefixes(common);
                    } else {
                        entry.add(page, key, cursor.value());
                    }
                }
                if (rolledUp) {
                    cursor.seek(bucket.withNameStart(common).end().bytes());
                } else {
                    cursor.next();
                }
            }
        }
        return page.build();
    }

    /** Empty if the key is listed by itself. */
    private static String commonPrefix(String key, ListKeys query) {
        String delimiter = query.getDelimiter();
        int at = delimiter.isEmpty()
                ? -1
                : key.indexOf(delimiter, query.getPrefix().length());
        return at < 0 ? "" : key.substring(0, at + delimiter.length());
    }
}
