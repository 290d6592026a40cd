package io.rackweave.log.commit;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import io.rackweave.ec.Code;
import io.rackweave.log.proto.RackRoute;
import io.rackweave.log.proto.Update;
import io.rackweave.log.proto.Updates;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Selective parity updates: decides how the pending writes of a stripe reach each rack that holds its parity. Pure. */
public record CommitPlanner(Topology topology, Rule rule) {
    /** Chooses, for one pair of racks, between the two kinds of delta. */
    @FunctionalInterface
    public interface Rule {
        /** Whichever is fewer bytes. */
        Rule SELECTIVE = (dataDeltaBytes, parityDeltaBytes) -> parityDeltaBytes < dataDeltaBytes;

        boolean sendsParityDeltas(long dataDeltaBytes, long parityDeltaBytes);
    }

    /** The updates of the data chunks, and a route for each rack with parity. */
    public record CommitPlan(List<Update> updates, List<RackRoute> routes, long crossRackBytes) {}

    /** One rack's parity deltas travel in one reply. */
    private static final long MAX_PAYLOAD_BYTES = 8 << 20;

    /** {@code zerosFrom} tells, for each data chunk, from where it has never been written. */
    public CommitPlan plan(Stripe stripe, List<Integer> zerosFrom, List<LoggedWrite> writes, Predicate<NodeId> isUp) {
        var byChunk = new TreeMap<Integer, Update.Builder>();
        for (LoggedWrite write : writes) {
            byChunk.computeIfAbsent(
                            write.getSlot().getOffset() / stripe.getCellBytes(),
                            chunk -> Update.newBuilder().setChunk(chunk).setZerosFrom(zerosFrom.get(chunk)))
                    .addWrites(write);
        }
        List<Update> updates =
                byChunk.values().stream().map(Update.Builder::build).toList();
        var routes = new LinkedHashMap<RackId, RackRoute.Builder>();
        for (int parity = stripe.getCode().getData(); parity < stripe.getChunksCount(); parity++) {
            routes.computeIfAbsent(rackOf(stripe, parity), _ -> RackRoute.newBuilder())
                    .addParities(parity);
        }
        long crossRackBytes = 0;
        var needed = new ArrayList<RackRoute>();
        for (var route : routes.entrySet()) {
            List<Update> relevant = entering(route.getValue().getParitiesList(), stripe, updates);
            if (!relevant.isEmpty()) {
                crossRackBytes += route(stripe, relevant, route.getKey(), route.getValue(), isUp);
                needed.add(route.getValue().build());
            }
        }
        return new CommitPlan(updates, needed, crossRackBytes);
    }

    /** The updates that change any of these parity chunks. A local parity depends only on its own group. */
    private static List<Update> entering(List<Integer> parities, Stripe stripe, List<Update> updates) {
        if (stripe.getCode().getLocalParity() == 0) {
            return updates;
        }
        Code code = Stripes.code(stripe.getCode());
        return updates.stream()
                .filter(update ->
                        parities.stream().anyMatch(parity -> code.coefficient(parity, update.getChunk()) != 0))
                .toList();
    }

    /** Returns the bytes that cross racks. */
    private long route(
            Stripe stripe, List<Update> updates, RackId parityRack, RackRoute.Builder route, Predicate<NodeId> isUp) {
        var toSend = new LinkedHashMap<RackId, List<Update>>();
        for (Update update : updates) {
            var there = update.toBuilder().clearWrites();
            var elsewhere = update.toBuilder().clearWrites();
            for (LoggedWrite write : update.getWritesList()) {
                boolean isOwnDelta = write.getSlot().getOffset() % stripe.getCellBytes() >= update.getZerosFrom()
                        && write.getReplicasList().stream()
                                .map(NodeId::new)
                                .anyMatch(node ->
                                        isUp.test(node) && topology.rackOf(node).equals(parityRack));
                (isOwnDelta ? there : elsewhere).addWrites(write);
            }
            if (there.getWritesCount() > 0) {
                route.addFromReplicas(there);
            }
            if (elsewhere.getWritesCount() > 0) {
                toSend.computeIfAbsent(rackOf(stripe, update.getChunk()), _ -> new ArrayList<>())
                        .add(elsewhere.build());
            }
        }
        long crossRackBytes = 0;
        for (var source : toSend.entrySet()) {
            List<Update> ofRack = source.getValue();
            boolean crosses = !source.getKey().equals(parityRack);
            long dataBytes = ofRack.stream()
                    .flatMap(update -> update.getWritesList().stream())
                    .mapToLong(write -> write.getSlot().getLength())
                    .sum();
            long parityBytes = (long) route.getParitiesCount()
                    * Ranges.of(ofRack, stripe.getCellBytes()).bytes();
            if (crosses && parityBytes <= MAX_PAYLOAD_BYTES && rule.sendsParityDeltas(dataBytes, parityBytes)) {
                route.addParityDeltas(Updates.newBuilder().addAllUpdates(ofRack));
                crossRackBytes += parityBytes;
            } else {
                route.addAllDataDeltas(ofRack);
                crossRackBytes += crosses ? dataBytes : 0;
            }
        }
        return crossRackBytes;
    }

    RackId rackOf(Stripe stripe, int chunk) {
        return topology.rackOf(CommitWorker.holder(stripe, chunk));
    }
}
