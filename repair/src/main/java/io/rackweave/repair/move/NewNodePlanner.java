package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.config.layout.NewNodeLoad;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Predicate;

/**
 * A rebalance in which MFR-NN chooses the repeated copies that each underfull node takes. Every page gives only its
 * share of what the node still wants, which leaves the search a choice on all of them.
 */
final class NewNodePlanner implements MovePlanner {
    private final RebalancePlanner general;
    private final MoveRule rule;
    private final Surplus surplus;
    private final LinkCosts costs;
    private long bytesAhead;

    /** {@code totalBytes} counts every copy of the stripes that are to be walked. */
    NewNodePlanner(RebalancePlanner general, LinkCosts costs, long totalBytes) {
        this.general = general;
        this.rule = general.rule();
        this.surplus = general.surplus();
        this.costs = costs;
        this.bytesAhead = totalBytes;
    }

    @Override
    public List<StripeMoves> plan(List<Stripe> page) {
        Map<Long, StripeMoves> repeated = new LinkedHashMap<>();
        List<Stripe> others = new ArrayList<>();
        MovePlanner.largestFirst(page).forEach(stripe -> {
            if (Stripes.repetition(stripe.getCode()) > 1) {
                repeated.put(stripe.getId(), StripeMoves.none(stripe));
            } else {
                others.add(stripe);
            }
        });
        long repeatedBytes = bytesOf(page) - bytesOf(others);
        if (repeatedBytes > 0) {
            double share = (double) repeatedBytes / (double) Math.max(bytesAhead, bytesOf(page));
            surplus.wanting().stream().map(DiskId::node).distinct().forEach(node -> load(node, share, repeated));
        }
        bytesAhead -= bytesOf(page);

        List<StripeMoves> plans = new ArrayList<>(general.plan(others));
        // Which disk of a node has a copy is nothing to the layout. The last page also makes up for rounding.
        Predicate<Move> stillOpen = move -> bytesAhead <= 0 || !move.leavesNode();
        repeated.values().forEach(plan -> plans.add(general.extend(plan, stillOpen)));
        return plans;
    }

    /** From its own rack first, and from others only what its rack as a whole lacks. */
    private void load(NodeId node, double share, Map<Long, StripeMoves> plans) {
        RackId home = rule.topology().rackOf(node);
        long wanted = (long) (share * (double) -surplus.of(node));
        long fromAfar = Math.min(wanted, (long) (share * (double) -surplus.of(home)));
        wanted -= take(node, wanted - Math.max(0, fromAfar), home::equals, plans);
        take(node, Math.min(wanted, -surplus.of(home)), rack -> surplus.of(rack) > 0, plans);
    }

    /** Returns the bytes that it found. */
    private long take(NodeId node, long wanted, Predicate<RackId> fromRacks, Map<Long, StripeMoves> plans) {
        Map<NodeId, Long> donors = new HashMap<>();
        surplus.disks().stream()
                .filter(disk -> surplus.of(disk.node()) > 0 && fromRacks.test(rule.rackOf(disk)))
                .forEach(disk -> donors.put(disk.node(), surplus.of(disk.node())));
        if (wanted <= 0 || donors.isEmpty()) {
            return 0;
        }
        List<NewNodeLoad.Written> stripes = plans.values().stream()
                .map(StripeMoves::after)
                .map(stripe -> new NewNodeLoad.Written(
                        stripe.getId(),
                        stripe.getCode().getParity(),
                        stripe.getChunkBytes(),
                        Stripes.holders(stripe, _ -> true)))
                .toList();
        // Seeded by the page, so that a job makes the moves that its dry run showed.
        var search = new NewNodeLoad(
                rule.topology(), costs, new SplittableRandom(stripes.getFirst().id()));
        long taken = 0;
        for (NewNodeLoad.Transfer transfer : search.choose(stripes, node, wanted, donors)) {
            StripeMoves plan = Objects.requireNonNull(plans.get(transfer.stripe()));
            Optional<Move> move = moveFor(transfer, node, plan);
            if (move.isPresent()) {
                surplus.count(move.get(), plan.stripe().getChunkBytes());
                plans.put(transfer.stripe(), plan.plus(move.get()));
                taken += plan.stripe().getChunkBytes();
            }
        }
        return taken;
    }

    /** The search knows nothing of disks, or of copies that are out of reach, so the rebalance's rules have the last word. */
    private Optional<Move> moveFor(NewNodeLoad.Transfer transfer, NodeId node, StripeMoves plan) {
        return plan.staying().stream()
                .filter(copy -> copy.chunk() == transfer.chunk()
                        && copy.source().node().equals(transfer.donor())
                        && rule.reachable().test(copy.from()))
                .flatMap(copy -> surplus.wanting().stream()
                        .filter(disk -> disk.node().equals(node))
                        .map(copy::toward))
                .filter(move -> surplus.isEvenedBy(move, plan.stripe().getChunkBytes()) && rule.allows(plan.plus(move)))
                .findFirst();
    }

    private static long bytesOf(List<Stripe> stripes) {
        return stripes.stream().mapToLong(StripeFiles::storedBytes).sum();
    }
}
