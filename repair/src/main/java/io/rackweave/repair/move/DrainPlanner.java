package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.RackId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.metadata.proto.Stripe;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds each departing copy a new disk: as near to its old one as can be, else in one of the stripe's racks, and the emptiest. */
final class DrainPlanner implements MovePlanner {
    private final Departure departure;
    private final MoveRule rule;
    private final Function<Stripe, Tolerance> promised;
    private final Map<DiskId, DiskSpace> disks = new LinkedHashMap<>();

    /** {@code promised} is what a stripe's class asks it to survive. */
    DrainPlanner(Departure departure, MoveRule rule, List<DiskSpace> targets, Function<Stripe, Tolerance> promised) {
        this.departure = departure;
        this.rule = rule;
        this.promised = promised;
        targets.stream().filter(disk -> !departure.includes(disk.id())).forEach(disk -> disks.put(disk.id(), disk));
    }

    /** Counts on a stripe being written again in that class, if that fits the room which the plans so far have left. */
    boolean reserveRewrite(
            Stripe stripe,
            StorageClass storageClass,
            BiPredicate<StorageClass, Map<NodeId, Long>> fits,
            RandomGenerator random) {
        long bytes = Math.ceilDiv(stripe.getDataBytes(), storageClass.data()) * storageClass.repetition();
        Map<NodeId, DiskSpace> roomiest = disks.values().stream()
                .filter(disk -> disk.freeBytes() > bytes)
                .collect(Collectors.toMap(
                        disk -> disk.id().node(), disk -> disk, (a, b) -> a.freeBytes() >= b.freeBytes() ? a : b));
        var free = new HashMap<NodeId, Long>();
        roomiest.forEach((node, disk) -> free.put(node, disk.freeBytes()));
        if (!fits.test(storageClass, free)) {
            return false;
        }
        if (Placement.place(rule.topology(), storageClass, free, random) instanceof Placement.Placed placed) {
            placed.nodes()
                    .forEach(node ->
                            charge(Objects.requireNonNull(roomiest.get(node)).id(), bytes));
        }
        return true;
    }

    private void charge(DiskId target, long bytes) {
        disks.computeIfPresent(
                target, (id, disk) -> new DiskSpace(id, disk.usedBytes() + bytes, disk.freeBytes() - bytes));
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
                        departure.includes(copy.source()) && rule.reachable().test(copy.from()))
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
        plan.moves().forEach(move -> charge(move.to(), stripe.getChunkBytes()));
        return plan;
    }

    private Optional<StripeMoves> oneByOne(Stripe stripe, List<DiskId> targets, Tolerance enough) {
        Optional<StripeMoves> plan = Optional.of(StripeMoves.none(stripe));
        for (Move copy : leaving(stripe)) {
            plan = plan.flatMap(earlier -> nearestFirst(copy, targets, rule.racksOf(earlier))
                    .map(earlier::plus)
                    .filter(longer -> rule.allows(longer, enough))
                    .findFirst());
        }
        return plan;
    }

    private Stream<Move> nearestFirst(Move copy, List<DiskId> targets, Set<RackId> spanned) {
        return targets.stream()
                .map(copy::toward)
                .sorted(Comparator.comparing(Move::leavesNode)
                        .thenComparing(move -> move.leavesRack(rule.topology()))
                        .thenComparing(move -> !spanned.contains(rule.rackOf(move.to()))));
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
                .flatMap(rack ->
                        rule
                                .shiftRack(
                                        none,
                                        rule.topology().rackOf(departure.nodes().getFirst()),
                                        rack)
                                .stream())
                .filter(rule::allows)
                .findFirst();
    }
}
