package io.rackweave.repair.move;

import io.rackweave.config.RackId;
import io.rackweave.metadata.proto.Stripe;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Moves copies only from disks above their targets to disks below, and none twice. So it moves what the givers have too
 * much, and no plan that reaches the same targets can move less.
 */
record RebalancePlanner(MoveRule rule, Surplus surplus) implements MovePlanner {
    /** Has a plan for every stripe, empty or not. */
    @Override
    public List<StripeMoves> plan(List<Stripe> page) {
        return MovePlanner.largestFirst(page).map(this::plan).toList();
    }

    private StripeMoves plan(Stripe stripe) {
        StripeMoves plan = StripeMoves.none(stripe);
        if (stripe.getChunkBytes() == 0 || givers(plan).isEmpty()) {
            return plan;
        }
        return extend(shiftARack(plan), _ -> true);
    }

    /** Adds every permitted move that evens the disks further. */
    StripeMoves extend(StripeMoves begun, Predicate<Move> permitted) {
        StripeMoves plan = begun;
        for (Optional<Move> move = next(plan, permitted); move.isPresent(); move = next(plan, permitted)) {
            surplus.count(move.get(), plan.stripe().getChunkBytes());
            plan = plan.plus(move.get());
        }
        return plan;
    }

    private List<Move> givers(StripeMoves plan) {
        return plan.staying().stream()
                .filter(copy ->
                        surplus.of(copy.source()) > 0 && rule.reachable().test(copy.from()))
                .sorted(Comparator.comparingLong(copy -> -surplus.of(copy.source())))
                .toList();
    }

    /** Of the moves into the neediest disk that can take any, the nearest. */
    private Optional<Move> next(StripeMoves plan, Predicate<Move> permitted) {
        List<Move> givers = givers(plan);
        for (DiskId taker : surplus.wanting()) {
            Optional<Move> move = givers.stream()
                    .map(copy -> copy.toward(taker))
                    .filter(permitted)
                    .filter(candidate ->
                            surplus.isEvenedBy(candidate, plan.stripe().getChunkBytes()))
                    .sorted(Comparator.comparing((Move candidate) -> candidate.leavesRack(rule.topology()))
                            .thenComparing(Move::leavesNode))
                    .filter(candidate -> rule.allows(plan.plus(candidate)))
                    .findFirst();
            if (move.isPresent()) {
                return move;
            }
        }
        return Optional.empty();
    }

    /** A stripe that comes to span one more rack costs more to repair, so a rack's share goes as a whole if it can. */
    private StripeMoves shiftARack(StripeMoves plan) {
        Set<RackId> spanned = rule.racksOf(plan);
        Map<RackId, List<DiskId>> takers = surplus.wanting().stream()
                .filter(disk -> !spanned.contains(rule.rackOf(disk)))
                .collect(Collectors.groupingBy(rule::rackOf, LinkedHashMap::new, Collectors.toList()));
        List<RackId> givers = givers(plan).stream()
                .map(copy -> rule.rackOf(copy.source()))
                .distinct()
                .toList();
        for (List<DiskId> targets : takers.values()) {
            for (RackId giver : givers) {
                StripeMoves shifted = rule.shiftRack(plan, giver, targets).orElse(null);
                if (shifted != null && countIfGood(shifted)) {
                    return shifted;
                }
            }
        }
        return plan;
    }

    private boolean countIfGood(StripeMoves plan) {
        long bytes = plan.stripe().getChunkBytes();
        int counted = 0;
        while (counted < plan.moves().size() && surplus.isEvenedBy(plan.moves().get(counted), bytes)) {
            surplus.count(plan.moves().get(counted++), bytes);
        }
        boolean good = counted == plan.moves().size() && rule.allows(plan);
        if (!good) {
            plan.moves().subList(0, counted).forEach(move -> surplus.count(move, -bytes));
        }
        return good;
    }
}
