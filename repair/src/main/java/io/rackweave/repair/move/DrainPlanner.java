package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Tolerance;
import io.rackweave.metadata.proto.Stripe;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Finds each of a node's copies a new disk: in its rack if it can be, else in one of the stripe's, and the emptiest. */
final class DrainPlanner implements MovePlanner {
    private final NodeId node;
    private final MoveRule rule;
    private final Function<Stripe, Tolerance> promised;
    private final Map<DiskId, DiskSpace> disks = new LinkedHashMap<>();

    /** {@code promised} is what a stripe's class asks it to survive. */
    DrainPlanner(NodeId node, MoveRule rule, List<DiskSpace> targets, Function<Stripe, Tolerance> promised) {
        this.node = node;
        this.rule = rule;
        this.promised = promised;
        targets.stream().filter(disk -> !disk.id().node().equals(node)).forEach(disk -> disks.put(disk.id(), disk));
    }

    /** An empty plan says that the stripe has a copy that can be read and has nowhere to go. */
    @Override
    public List<StripeMoves> plan(List<Stripe> page) {
        return MovePlanner.largestFirst(page)
                .filter(stripe -> !leaving(stripe).isEmpty())
                .map(this::plan)
                .toList();
    }

    private List<Move> leaving(Stripe stripe) {
        return Move.copiesOf(stripe).stream()
                .filter(copy ->
                        copy.source().node().equals(node) && rule.reachable().test(copy.from()))
                .toList();
    }

    private StripeMoves plan(Stripe stripe) {
        List<DiskId> targets = disks.values().stream()
                .filter(disk -> disk.freeBytes() > stripe.getChunkBytes())
                .sorted(Comparator.comparingDouble(disk -> (double) disk.usedBytes() / (double) disk.capacity()))
                .map(DiskSpace::id)
                .toList();
        StripeMoves plan = oneByOne(stripe, targets, MoveRule.ALL)
                .or(() -> withItsRack(stripe, targets))
                .or(() -> oneByOne(stripe, targets, promised.apply(stripe)))
                .orElse(StripeMoves.none(stripe));
        long bytes = stripe.getChunkBytes();
        plan.moves()
                .forEach(move -> disks.computeIfPresent(
                        move.to(),
                        (id, disk) -> new DiskSpace(id, disk.usedBytes() + bytes, disk.freeBytes() - bytes)));
        return plan;
    }

    private Optional<StripeMoves> oneByOne(Stripe stripe, List<DiskId> targets, Tolerance enough) {
        Set<RackId> spanned = rule.racksOf(StripeMoves.none(stripe));
        RackId home = rule.topology().rackOf(node);
        List<DiskId> nearestFirst = targets.stream()
                .sorted(Comparator.comparing((DiskId disk) -> !rule.rackOf(disk).equals(home))
                        .thenComparing(disk -> !spanned.contains(rule.rackOf(disk))))
                .toList();
        Optional<StripeMoves> plan = Optional.of(StripeMoves.none(stripe));
        for (Move copy : leaving(stripe)) {
            plan = plan.flatMap(earlier -> nearestFirst.stream()
                    .map(disk -> earlier.plus(copy.toward(disk)))
                    .filter(longer -> rule.allows(longer, enough))
                    .findFirst());
        }
        return plan;
    }

    /** A group with local parity can leave its rack only as a whole. */
    private Optional<StripeMoves> withItsRack(Stripe stripe, List<DiskId> targets) {
        StripeMoves none = StripeMoves.none(stripe);
        Set<RackId> spanned = rule.racksOf(none);
        return targets.stream()
                .filter(disk -> !spanned.contains(rule.rackOf(disk)))
                .collect(Collectors.groupingBy(rule::rackOf, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .flatMap(rack -> rule.shiftRack(none, rule.topology().rackOf(node), rack).stream())
                .filter(rule::allows)
                .findFirst();
    }
}
