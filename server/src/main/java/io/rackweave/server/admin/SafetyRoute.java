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
import io.rackweave.stripes.salvage.DamageSurveys.Inquiry;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;

/**
 * {@code GET /admin/v1/safety}: what the cluster can still lose, on top of whatever is down or damaged now. It reads
 * every degraded stripe.
 */
public record SafetyRoute(
        Supplier<ClusterConfig> config, ClusterHealth health, Catalog catalog, RaftNode raft, Supplier<Inquiry> damage)
        implements AdminRoute.Handler {
    public SafetyRoute(Supplier<ClusterConfig> config, ClusterHealth health, Catalog catalog, RaftNode raft) {
        this(config, health, catalog, raft, () -> Inquiry.WHOLE_COPIES);
    }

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
        Inquiry inquiry = damage.get();
        index.forEachPage(0, search, page -> {
            for (Stripe stripe : page.stripes()) {
                // A stripe is as weak as its weakest position.
                weakest.add(inquiry.losses(stripe, page.damaged(), health::isUsable).stream()
                        .map(lost -> Stripes.tolerance(
                                stripe, topology, holder -> health.isUsable(holder) && !lost.contains(holder)))
                        .reduce(Tolerance::min)
                        .orElse(whole));
            }
        });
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
