package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ClaimPacked;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.JudgeLog;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.metadata.proto.LogVerdict;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.PackedQuery;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.PackedStates;
import io.rackweave.metadata.proto.PendingPage;
import io.rackweave.metadata.proto.RecordCommit;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Stripe;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Who hands out each packed stripe's room, and what waits to be committed to it. */
record PackedStripes(Rows rows) {
    @Nullable
    PackedState get(long stripe) {
        return rows.get(Table.PACKED, Table.PACKED.key(stripe));
    }

    PackedState require(long stripe) {
        return rows.require(Table.PACKED, Table.PACKED.key(stripe));
    }

    void claim(ClaimPacked claim, long lease) {
        PackedState old = claim.hasCreated() ? empty(claim.getCreated()) : get(claim.getExisting());
        if (old == null || old.getOwner() != 0) {
            throw new Refused(Refusal.CHANGED);
        }
        if (claim.hasCreated()) {
            new StripeRecords(rows).add(claim.getCreated());
        }
        update(old, old.toBuilder().setOwner(lease).build());
        var leases = new Leases(rows);
        leases.put(rows.require(Table.LEASES, Table.LEASES.key(lease)).toBuilder()
                .setPackedStripe(old.getStripe())
                .build());
    }

    private static PackedState empty(Stripe stripe) {
        return PackedState.newBuilder()
                .setStripe(stripe.getId())
                .setStorageClass(stripe.getStorageClass())
                .setNarrow(stripe.getNarrow())
                .setCapacityBytes(Math.toIntExact(stripe.getDataBytes()))
                .addAllZerosFrom(Collections.nCopies(stripe.getCode().getData(), 0))
                .build();
    }

    void disown(long stripe) {
        PackedState old = require(stripe);
        update(old, old.toBuilder().clearOwner().build());
    }

    /** Keeps the indexes in step, and drops a stripe that is empty and that nobody is filling. */
    void update(PackedState old, PackedState next) {
        long id = next.getStripe();
        boolean dropped = next.getUsedBytes() == 0 && next.getOwner() == 0;
        if (dropped) {
            rows.delete(Table.PACKED.key(id));
            new StripeRecords(rows).remove(id);
        } else {
            rows.put(Table.PACKED.key(id), next);
        }
        boolean dirty = next.getPendingWrites() > 0;
        if (dirty != (old.getPendingWrites() > 0)) {
            rows.mark(Table.DIRTY.key(id), dirty);
        }
        boolean sparse = !dropped && isSparse(next);
        if (sparse != isSparse(old)) {
            rows.mark(Table.SPARSE.key(id), sparse);
        }
    }

    private static boolean isSparse(PackedState state) {
        return state.getOwner() == 0 && (state.getNarrow() || state.getUsedBytes() <= state.getCapacityBytes() / 4 * 3);
    }

    void recordCommit(RecordCommit commit, long nowMillis) {
        Refused.unless(new StripeRecords(rows).replace(commit.getReplacement()), Refusal.CHANGED);
        long stripe = commit.getReplacement().getStripe().getId();
        PackedState old = require(stripe);
        var next = old.toBuilder()
                .clearZerosFrom()
                .addAllZerosFrom(commit.getZerosFromList())
                .setDirtySinceMillis(nowMillis);
        Key end = Slots.pendingKey(stripe, commit.getThroughSequence() + 1);
        for (LoggedWrite write : rows.list(Table.PENDING, Table.PENDING.key(stripe), end, Rows.ALL)) {
            rows.delete(Slots.pendingKey(stripe, write.getSlot().getSequence()));
            next.setPendingWrites(next.getPendingWrites() - 1)
                    .setPendingBytes(next.getPendingBytes() - write.getSlot().getLength());
        }
        update(old, next.build());
    }

    PackedStates find(FindPacked search) {
        Table<?> index = search.getKind() == FindPacked.Kind.DIRTY ? Table.DIRTY : Table.SPARSE;
        return PackedStates.newBuilder()
                .addAllStates(states(index, search.getAfter(), search.getLimit()))
                .build();
    }

    private List<PackedState> states(Table<?> index, long after, int limit) {
        return rows.keys(index.key(after + 1), index.key().end(), limit).stream()
                .map(key -> require(key.numberFromEnd(0)))
                .toList();
    }

    /** Empty if the stripe is gone. */
    PendingPage pending(PackedQuery query) {
        long stripe = query.getStripe();
        PackedState state = get(stripe);
        if (state == null) {
            return PendingPage.getDefaultInstance();
        }
        Key from = Slots.pendingKey(stripe, query.getFrom());
        return PendingPage.newBuilder()
                .setStripe(new StripeRecords(rows).require(stripe))
                .setState(state)
                .addAllWrites(
                        rows.list(Table.PENDING, from, Table.PENDING.key(stripe).end(), query.getLimit()))
                .build();
    }

    LogVerdict judgeLog(JudgeLog question) {
        var verdict = LogVerdict.newBuilder();
        question.getLeasesList().stream().filter(new Leases(rows)::isOpen).forEach(verdict::addOpenLeases);
        int left = question.hasFromSequence() ? Rows.STEP : Rows.ALL - 1;
        long from = question.getFromSequence();
        for (long stripe : question.getStripesList()) {
            for (LoggedWrite write : rows.list(
                    Table.PENDING,
                    Slots.pendingKey(stripe, from),
                    Table.PENDING.key(stripe).end(),
                    left + 1)) {
                if (left-- == 0) {
                    return verdict.setNext(write).build();
                }
                if (write.getReplicasList().contains(question.getNode())) {
                    verdict.addPendingWrites(write.getId());
                }
            }
            from = 0;
        }
        return verdict.build();
    }

    LogBacklog backlog() {
        List<PackedState> dirty = states(Table.DIRTY, 0, Rows.ALL);
        return LogBacklog.newBuilder()
                .setDirtyStripes(dirty.size())
                .setPendingBytes(
                        dirty.stream().mapToLong(PackedState::getPendingBytes).sum())
                .setOldestMillis(dirty.stream()
                        .mapToLong(PackedState::getDirtySinceMillis)
                        .min()
                        .orElse(0))
                .build();
    }
}
