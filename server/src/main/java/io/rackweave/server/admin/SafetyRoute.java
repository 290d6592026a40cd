package io.rackweave.server.admin;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.metadata.raft.Voter;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.server.members.Weakest;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Stripes;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * {@code GET /admin/v1/safety}: what the cluster can still lose, on top of whatever is down or damaged now. It reads
 * every degraded stripe.
 */
public record SafetyRoute(Supplier<ClusterConfig> config, ClusterHealth health, Catalog catalog, RaftNode raft)
        implements AdminRoute.Handler {
    /** {@code remaining} is the lesser of {@code metadata} and {@code data}, and -1 if anything is unreadable. */
    public record Safety(
            Tolerance remaining,
            Tolerance metadata,
            Tolerance data,
            long degradedStripes,
            long unreadableStripes,
            long unreadableWrites) {}

    @Override
    public AdminResponse handle(AdminRequest request) throws IOException {
        return AdminResponse.ok(measure());
    }

    public Safety measure() throws IOException {
        Topology topology = health.topology();
        List<Voter> seats = raft.voters();
        Tolerance metadata = Tolerance.of(
                topology,
                seats.size() / 2 + 1,
                seats.stream()
                        .filter(Voter::current)
                        .map(seat -> List.of(seat.node()))
                        .toList());
        Tolerance whole = Survival.of(config.get().with(topology));
        Weakest stripes = stripes(topology, whole);
        Weakest writes = writes(topology, whole);
        Tolerance data = stripes.least().min(writes.least());
        return new Safety(
                data.min(metadata), metadata, data, stripes.seen(), stripes.unreadable(), writes.unreadable());
    }

    private Weakest stripes(Topology topology, Tolerance whole) throws IOException {
        var weakest = new Weakest(whole);
        var index = new StripeIndex(catalog);
        FindStripes search = StatusRoute.degraded(catalog, health);
        for (var page = index.after(0, search); !page.isEmpty(); page = index.after(page.lastId(), search)) {
            Set<Long> damaged = page.damaged();
            for (Stripe stripe : page.stripes()) {
                weakest.add(Stripes.tolerance(
                        stripe, topology, holder -> health.isUsable(holder) && !damaged.contains(holder.getFile())));
            }
        }
        return weakest;
    }

    private Weakest writes(Topology topology, Tolerance whole) throws IOException {
        var weakest = new Weakest(whole);
        if (topology.nodeIds().stream().allMatch(health::canLog)) return weakest;
        var packed = new PackedIndex(catalog);
        packed.forEach(
                FindPacked.Kind.DIRTY,
                state -> packed.forEachPending(state.getStripe(), write -> {
                    var holders =
                            write.getReplicasList().stream().map(NodeId::new).filter(health::canLog);
                    weakest.add(Tolerance.of(topology, 1, holders.map(List::of).toList()));
                }));
        return weakest;
    }
}
