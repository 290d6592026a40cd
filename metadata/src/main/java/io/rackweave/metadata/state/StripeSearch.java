package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.DiskName;
import io.rackweave.metadata.proto.DiskNames;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.metadata.raft.Cursor;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;

/** Finds stripes through their indexes. */
record StripeSearch(Rows rows) {
    /** A position in one index, whose keys go on with a stripe's id after {@code idAt} bytes. */
    private record Head(Cursor cursor, int idAt, long stripe) {
        static Head of(Cursor cursor, int idAt) {
            return new Head(cursor, idAt, ByteBuffer.wrap(cursor.key()).getLong(idAt));
        }
    }

    /** Leaves out those that are gone. */
    StripePage byId(List<Long> ids) {
        var page = StripePage.newBuilder();
        var records = new StripeRecords(rows);
        for (long id : ids) {
            Stripe stripe = records.get(id);
            if (stripe != null) {
                page.addStripes(stripe);
                rows.keys(Table.DAMAGED.key(id), Rows.ALL).forEach(key -> page.addDamagedFiles(key.numberFromEnd(0)));
            }
        }
        return page.build();
    }

    StripePage find(FindStripes search) {
        var ids = new ArrayList<Long>();
        merge(search, search.getLimit(), ids::add);
        return byId(ids);
    }

    Count count(FindStripes search) {
        long limit = search.getInSteps() ? Rows.STEP : Long.MAX_VALUE;
        var last = new AtomicLong();
        long count = merge(search, limit, last::set);
        return Count.newBuilder()
                .setValue(count)
                .setStoppedAfter(count == limit ? last.get() : 0)
                .build();
    }

    /** Every disk that holds a chunk. */
    DiskNames disks() {
        var disks = DiskNames.newBuilder();
        Key table = Table.HELD.key();
        try (Cursor cursor = rows.scan(table, table.end())) {
            while (cursor.valid()) {
                var key = new Key(cursor.key());
                var disk = DiskName.newBuilder()
                        .setNode(key.nameAfter(table))
                        .setDisk(key.numberFromEnd(1))
                        .build();
                disks.addDisks(disk);
                cursor.seek(heldOn(disk).end().bytes());
            }
        }
        return disks.build();
    }

    /** Walks the indexes side by side, so that a stripe in several counts once and none is kept in memory. */
    private long merge(FindStripes search, long limit, LongConsumer found) {
        var cursors = new ArrayList<Cursor>();
        try {
            var heads = new PriorityQueue<>(Comparator.comparingLong(Head::stripe));
            for (Key index : indexes(search)) {
                Cursor cursor = rows.scan(index.with(search.getAfter() + 1), index.end());
                cursors.add(cursor);
                if (cursor.valid()) {
                    heads.add(Head.of(cursor, index.length()));
                }
            }
            long count = 0;
            long last = search.getAfter();
            while (count < limit && !heads.isEmpty()) {
                Head head = heads.remove();
                if (head.stripe() != last) {
                    last = head.stripe();
                    found.accept(last);
                    count++;
                }
                head.cursor().next();
                if (head.cursor().valid()) {
                    heads.add(Head.of(head.cursor(), head.idAt()));
                }
            }
            return count;
        } finally {
            cursors.forEach(Cursor::close);
        }
    }

    private static List<Key> indexes(FindStripes search) {
        if (search.getAll()) {
            return List.of(Table.STRIPES.key());
        }
        var indexes = new ArrayList<Key>();
        search.getOnDisksList().forEach(disk -> indexes.add(heldOn(disk)));
        if (search.getNarrow()) {
            indexes.add(Table.NARROW.key());
        }
        if (search.getDamaged()) {
            indexes.add(Table.DAMAGED.key());
        }
        return indexes;
    }

    private static Key heldOn(DiskName disk) {
        return Table.HELD.key(disk.getNode()).with(disk.getDisk());
    }
}
