package io.rackweave.benchmarks.updates;

import static java.util.Objects.requireNonNull;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import io.rackweave.log.commit.CommitPlanner;
import io.rackweave.log.commit.CommitPlanner.CommitPlan;
import io.rackweave.log.commit.Grouping;
import io.rackweave.log.replicas.ReplicaChoice;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Counts the cross-rack bytes of one workload, from the data node on, under immediate delta updates, PARIX and CAU.
 * CAU's side is the server's own placement, choice of replicas, commit planner and grouping.
 */
final class UpdateSchemes implements Workload.Sink {
    record Bytes(long immediate, long parix, long cau) {}

    /** The paper's default for the number of dirty stripes that starts a commit. */
    private static final int COMMIT_STRIPES = 100;

    private final ClusterConfig config;
    private final CommitPlanner planner;
    private final boolean groups;
    private final Random random = new Random(1);
    private final Map<Long, Stripe> stripes = new HashMap<>();
    private final Map<Long, Map<Integer, LoggedWrite>> pending = new HashMap<>();
    private long immediate;
    private long parix;
    private long cau;

    private UpdateSchemes(ClusterConfig config, CommitPlanner.Rule rule, boolean groups) {
        this.config = config;
        this.planner = new CommitPlanner(config.topology(), rule);
        this.groups = groups;
    }

    static Bytes count(ClusterConfig config, CommitPlanner.Rule rule, boolean groups, Workload workload)
            throws IOException {
        var schemes = new UpdateSchemes(config, rule, groups);
        workload.replay(config.standardClass().data(), schemes);
        schemes.commit();
        return new Bytes(schemes.immediate, schemes.parix, schemes.cau);
    }

    @Override
    public void update(long id, int chunk, int offset, int length) {
        Topology topology = config.topology();
        int k = config.standardClass().data();
        List<NodeId> holders = StripeFiles.holders(stripes.computeIfAbsent(id, _ -> place())).stream()
                .map(Stripes::node)
                .toList();
        RackId dataRack = topology.rackOf(holders.get(chunk));
        long remoteParities = holders.stream()
                .skip(k)
                .filter(node -> !topology.rackOf(node).equals(dataRack))
                .count();
        List<NodeId> replicas =
                ReplicaChoice.of(config, config.standardClass()).choose(holders, k, chunk, List.of(), _ -> true);
        var slot = Slot.newBuilder()
                .setOffset(chunk * Workload.CHUNK_BYTES + offset)
                .setLength(length);
        boolean first = pending.computeIfAbsent(id, _ -> new HashMap<>())
                        .put(
                                slot.getOffset(),
                                LoggedWrite.newBuilder().setSlot(slot).build())
                == null;

        immediate += remoteParities * length;
        // The first update since a commit brings the old bytes too.
        parix += remoteParities * length * (first ? 2 : 1);
        cau += (replicas.stream().map(topology::rackOf).distinct().count() - 1) * length;
        if (pending.size() > COMMIT_STRIPES) {
            commit();
        }
    }

    private Stripe place() {
        Map<NodeId, Long> free =
                config.topology().nodeIds().stream().collect(Collectors.toMap(node -> node, _ -> 1L << 40));
        var placed = (Placement.Placed) Placement.place(config.topology(), config.standardClass(), free, random);
        var stripe = Stripe.newBuilder()
                .setCode(CodeSpec.newBuilder().setData(placed.data()).setParity(placed.parity()))
                .setCellBytes(Workload.CHUNK_BYTES)
                .setChunkBytes(Workload.CHUNK_BYTES);
        placed.nodes()
                .forEach(node -> stripe.addChunks(
                        Chunk.newBuilder().addHolders(Holder.newBuilder().setNode(node.value()))));
        return stripe.build();
    }

    /** Every update is an overwrite, so no replica counts as its own delta. */
    private void commit() {
        List<Integer> allWritten = Collections.nCopies(config.standardClass().data(), Workload.CHUNK_BYTES);
        pending.forEach((id, writes) -> {
            Stripe stripe = requireNonNull(stripes.get(id));
            CommitPlan plan = planner.plan(stripe, allWritten, List.copyOf(writes.values()), _ -> true);
            cau += plan.crossRackBytes();
            if (groups) {
                new Grouping(planner).bestSwap(stripe, plan.updates()).ifPresent(swap -> {
                    cau += swap.movedBytes();
                    stripes.put(id, swap.applyTo(stripe));
                });
            }
        });
        pending.clear();
    }
}
