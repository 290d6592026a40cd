package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Reply;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The open leases, and the replies that make a repeated command harmless. */
record Leases(Rows rows) {
    private static final long FIRST_NUMBERS = 1 << 24;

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
        rows.keys(replyKey(id, lease.getFinishedBelow()), Table.REPLIES.key(id).end(), Rows.ALL)
                .forEach(rows::delete);
        new Contents(rows).abandonUnpublished(id, nowMillis);
        if (lease.getPackedStripe() != 0) {
            new PackedStripes(rows).disown(lease.getPackedStripe());
        }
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
            for (long over = lease.getFinishedBelow(); over < command.getFinishedBelow(); over++) {
                rows.delete(replyKey(lease.getId(), over));
            }
            put(lease.toBuilder().setFinishedBelow(command.getFinishedBelow()).build());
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

    LeaseList list() {
        return LeaseList.newBuilder()
                .addAllLeases(rows.list(Table.LEASES, Table.LEASES.key()))
                .build();
    }

    private static Key replyKey(long lease, long sequence) {
        return Table.REPLIES.key(lease).with(sequence);
    }
}
