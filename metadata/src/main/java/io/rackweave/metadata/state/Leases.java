package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Reply;
import io.rackweave.metadata.proto.TrashEntry;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The open leases, and the replies that make a repeated command harmless. */
record Leases(Rows rows) {
    private static final long FIRST_NUMBERS = 1 << 24;

    /** The oldest are listed first, and those are the ones that callers wait for or close. */
    static final int MAX_LISTED = 10_000;

    /** One slow command holds back the replies of all later ones, and the next command must not pay for them all. */
    private static final int REPLIES_FORGOTTEN_AT_ONCE = 16;

    private static final int ROWS_AT_ONCE = 256;

    LeaseRecord open(String node, long nowMillis) {
        // Clusters start at different numbers, so that a stray disk's chunks do not pass for this cluster's.
        long step = rows.count(Counter.LEASE) == 0 ? 1 + Math.floorMod(nowMillis, FIRST_NUMBERS) : 1;
        var lease = LeaseRecord.newBuilder()
                .setId(rows.advance(Counter.LEASE, step))
                .setNode(node)
                .build();
        put(lease);
        return lease;
    }

    /** Gives up whatever was not published under the lease. */
    void close(long id, long nowMillis) {
        LeaseRecord lease = get(id);
        if (lease == null) {
            return;
        }
        rows.delete(Table.LEASES.key(id));
        TrashEntry rest = sweep(TrashEntry.newBuilder()
                .setLease(id)
                .setMillis(nowMillis)
                .setPosition(lease.getFinishedBelow() - lease.getStaleReplies())
                .build());
        if (rest != null) {
            new Trash(rows).add(rest);
        }
        if (lease.getPackedStripe() != 0) {
            new PackedStripes(rows).disown(lease.getPackedStripe());
        }
    }

    /** Removes a closed lease's replies, and puts its unpublished contents in the trash. Returns what is left, if anything. */
    @Nullable
    TrashEntry sweep(TrashEntry entry) {
        long id = entry.getLease();
        long position = entry.getPosition();
        while (rows.hasBudget()) {
            List<Key> replies =
                    rows.keys(replyKey(id, position), Table.REPLIES.key(id).end(), ROWS_AT_ONCE);
            replies.forEach(rows::delete);
            position = replies.isEmpty() ? position : replies.getLast().numberFromEnd(0) + 1;
            if (replies.size() < ROWS_AT_ONCE && abandonUnpublished(id, entry.getMillis())) {
                return null;
            }
        }
        return entry.toBuilder().setPosition(position).build();
    }

    /** Says whether these were the last. */
    private boolean abandonUnpublished(long id, long millis) {
        List<Key> contents = rows.keys(
                Table.UNPUBLISHED.key(LeaseIds.id(id, 0)), Table.UNPUBLISHED.key(LeaseIds.id(id + 1, 0)), ROWS_AT_ONCE);
        for (Key key : contents) {
            rows.delete(key);
            new Trash(rows).addContent(key.numberFromEnd(0), millis);
        }
        return contents.size() < ROWS_AT_ONCE;
    }

    /** Runs the command unless it has run before. */
    Reply once(Command command, Supplier<Reply> action) {
        LeaseRecord lease = get(command.getLease());
        if (lease == null || command.getSequence() < lease.getFinishedBelow()) {
            return Reply.newBuilder().setRefusal(Refusal.LEASE_CLOSED).build();
        }
        Key key = replyKey(lease.getId(), command.getSequence());
        Reply earlier = rows.get(Table.REPLIES, key);
        if (earlier != null) {
            return earlier;
        }
        if (command.getFinishedBelow() > lease.getFinishedBelow()) {
            long from = lease.getFinishedBelow() - lease.getStaleReplies();
            long to = rows.sharesContents()
                    ? Math.min(command.getFinishedBelow(), from + REPLIES_FORGOTTEN_AT_ONCE)
                    : command.getFinishedBelow();
            for (long over = from; over < to; over++) {
                rows.delete(replyKey(lease.getId(), over));
            }
            put(lease.toBuilder()
                    .setFinishedBelow(command.getFinishedBelow())
                    .setStaleReplies(command.getFinishedBelow() - to)
                    .build());
        }
        Reply reply = action.get();
        rows.put(key, reply);
        return reply;
    }

    @Nullable
    LeaseRecord get(long id) {
        return rows.get(Table.LEASES, Table.LEASES.key(id));
    }

    boolean isOpen(long id) {
        return get(id) != null;
    }

    void put(LeaseRecord lease) {
        rows.put(Table.LEASES.key(lease.getId()), lease);
    }

    LeaseList list(int limit) {
        return LeaseList.newBuilder()
                .addAllLeases(rows.list(
                        Table.LEASES, Table.LEASES.key(), Table.LEASES.key().end(), limit))
                .build();
    }

    private static Key replyKey(long lease, long sequence) {
        return Table.REPLIES.key(lease).with(sequence);
    }
}
