package io.rackweave.log.index;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.FreeRoom;
import io.rackweave.metadata.proto.JudgeLog;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.metadata.proto.LogVerdict;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.PackedQuery;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.PackedStates;
import io.rackweave.metadata.proto.PendingPage;
import io.rackweave.metadata.proto.Query;
import java.io.IOException;
import java.util.List;

/** The catalog's queries on packed stripes. */
public record PackedIndex(Catalog catalog) {
    /** Hears of one stripe. */
    @FunctionalInterface
    public interface StateVisitor {
        void visit(PackedState state) throws IOException;
    }

    /** Hears of one pending write. */
    @FunctionalInterface
    public interface WriteVisitor {
        void visit(LoggedWrite write) throws IOException;
    }

    private static final int PAGE = 1000;

    public List<PackedState> find(FindPacked.Kind kind, long after, int limit) throws IOException {
        var search = FindPacked.newBuilder().setKind(kind).setAfter(after).setLimit(limit);
        return catalog.query(Query.newBuilder().setFindPacked(search), PackedStates.parser())
                .getStatesList();
    }

    public void forEach(FindPacked.Kind kind, StateVisitor visitor) throws IOException {
        for (var page = find(kind, 0, PAGE);
                !page.isEmpty();
                page = page.size() < PAGE
                        ? List.of()
                        : find(kind, page.getLast().getStripe(), PAGE)) {
            for (PackedState state : page) {
                visitor.visit(state);
            }
        }
    }

    /** Without a stripe, if that is gone. */
    public PendingPage pending(long stripe, long fromSequence, int limit) throws IOException {
        var query =
                PackedQuery.newBuilder().setStripe(stripe).setFrom(fromSequence).setLimit(limit);
        return catalog.query(Query.newBuilder().setPendingWrites(query), PendingPage.parser());
    }

    public void forEachPending(long stripe, WriteVisitor visitor) throws IOException {
        long from = 0;
        PendingPage page;
        do {
            page = pending(stripe, from, PAGE);
            for (LoggedWrite write : page.getWritesList()) {
                visitor.visit(write);
                from = write.getSlot().getSequence() + 1;
            }
        } while (page.getWritesCount() == PAGE);
    }

    public boolean isPending(LoggedWrite write) throws IOException {
        return pending(write.getStripe(), write.getSlot().getSequence(), 1)
                .getWritesList()
                .contains(write);
    }

    /** The occupied slots from an offset on, each with its stripe. */
    public List<Located> slots(long stripe, long fromOffset, int limit) throws IOException {
        var query =
                PackedQuery.newBuilder().setStripe(stripe).setFrom(fromOffset).setLimit(limit);
        List<Located> slots = catalog.query(Query.newBuilder().setSlots(query), LocatedPage.parser())
                .getExtentsList();
        return slots.stream()
                .map(slot ->
                        slot.toBuilder().setStripe(slots.getFirst().getStripe()).build())
                .toList();
    }

    public LogBacklog backlog() throws IOException {
        var sum = LogBacklog.newBuilder();
        forEach(
                FindPacked.Kind.DIRTY,
                state -> sum.setOldestMillis(
                                sum.getDirtyStripes() == 0
                                        ? state.getDirtySinceMillis()
                                        : Math.min(sum.getOldestMillis(), state.getDirtySinceMillis()))
                        .setDirtyStripes(sum.getDirtyStripes() + 1)
                        .setPendingBytes(sum.getPendingBytes() + state.getPendingBytes()));
        return sum.build();
    }

    /** Refused with {@code CHANGED} if the stripe is gone. */
    public FreeRoom freeRoom(long stripe) throws IOException {
        if (catalog.level() < Levels.SHARED_CONTENTS) {
            return catalog.query(Query.newBuilder().setFreeRoom(stripe), FreeRoom.parser());
        }
        var room = FreeRoom.newBuilder();
        do {
            var query = PackedQuery.newBuilder().setStripe(stripe).setFrom(room.getNext());
            FreeRoom page = catalog.query(Query.newBuilder().setFreeRoomPage(query), FreeRoom.parser());
            room.setStripe(page.getStripe()).addAllRanges(page.getRangesList()).setNext(page.getNext());
        } while (room.getNext() != 0);
        return room.build();
    }

    /**
     * Which of a node's writes are pending, and which leases are open. The leases are asked for with the first page: a
     * write whose lease was closed by then cannot become pending while the later pages are read.
     */
    public LogVerdict judge(JudgeLog question) throws IOException {
        var verdict = LogVerdict.newBuilder();
        var rest = question.toBuilder().setFromSequence(0);
        while (true) {
            LogVerdict page = catalog.query(Query.newBuilder().setJudgeLog(rest), LogVerdict.parser());
            verdict.addAllPendingWrites(page.getPendingWritesList()).addAllOpenLeases(page.getOpenLeasesList());
            if (!page.hasNext()) {
                return verdict.build();
            }
            List<Long> stripes = question.getStripesList();
            rest.clearLeases()
                    .clearStripes()
                    .addAllStripes(
                            stripes.subList(stripes.indexOf(page.getNext().getStripe()), stripes.size()))
                    .setFromSequence(page.getNext().getSlot().getSequence());
        }
    }
}
