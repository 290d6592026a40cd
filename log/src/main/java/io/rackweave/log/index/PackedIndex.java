package io.rackweave.log.index;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Nothing;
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
                page = find(kind, page.getLast().getStripe(), PAGE)) {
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
        return catalog.query(Query.newBuilder().setLogBacklog(Nothing.getDefaultInstance()), LogBacklog.parser());
    }
}
