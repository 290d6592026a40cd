package io.rackweave.repair.planner;

import io.rackweave.config.RackId;
import io.rackweave.repair.planner.RackChoice.Group;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Evens out the bytes that racks send, without adding any (CAR's Algorithm 2, in bytes since chunks differ in size).
 * Loads carry over from batch to batch.
 */
final class RackBalancer {
    private static final int PASSES = 8;
    private static final int RELAYS = 32;

    /** One repair draws on another rack; {@code before} made room for that. */
    private record Move(
            RackChoice choice,
            Group out,
            Group in,
            @Nullable Move before) {
        long bytes() {
            return choice.repair.bytes();
        }

        boolean involves(RackChoice other) {
            return choice.equals(other) || (before != null && before.involves(other));
        }
    }

    private final Map<RackId, Long> loads = new HashMap<>();

    void balance(List<RackChoice> batch) {
        for (RackChoice choice : batch) {
            for (Group group : choice.remote) {
                loads.merge(group.rack, group.chosen() ? choice.repair.bytes() : 0, Long::sum);
            }
        }
        boolean improved = !loads.isEmpty();
        for (int pass = 0; pass < PASSES && improved; pass++) {
            improved = false;
            for (RackChoice choice : batch) {
                improved |= substituteLighterRack(choice);
            }
        }
        improved = !loads.isEmpty();
        for (int relay = 0; relay < RELAYS && improved; relay++) {
            improved = relieveBusiestRack(batch);
        }
    }

    private boolean substituteLighterRack(RackChoice choice) {
        Move best = null;
        long widestGap = choice.repair.bytes();
        for (Group in : choice.remote) {
            for (Group out : choice.remote) {
                if (out.chosen() && !in.chosen()) {
                    long gap = load(out.rack) - load(in.rack);
                    if (gap > widestGap && choice.canSubstitute(out, in)) {
                        best = new Move(choice, out, in, null);
                        widestGap = gap;
                    }
                }
            }
        }
        apply(best);
        return best != null;
    }

    /** Single substitutions get stuck when the busiest rack can reach an idle one only through a third. */
    private boolean relieveBusiestRack(List<RackChoice> batch) {
        RackId busiest =
                Collections.max(loads.entrySet(), Map.Entry.comparingByValue()).getKey();
        long peak = load(busiest);
        List<RackId> reached = new ArrayList<>(List.of(busiest));
        var open = new ArrayDeque<>(movesFrom(busiest, null, batch, reached));
        while (!open.isEmpty()) {
            Move move = open.remove();
            if (load(move.in.rack) + move.bytes() < peak) {
                apply(move);
                return true;
            }
            open.addAll(movesFrom(move.in.rack, move, batch, reached));
        }
        return false;
    }

    /** One move to each rack not reached yet, among those that pass on at least what {@code before} brought. */
    private static List<Move> movesFrom(
            RackId rack, @Nullable Move before, List<RackChoice> batch, List<RackId> reached) {
        List<Move> moves = new ArrayList<>();
        for (RackChoice choice : batch) {
            if (before != null && (choice.repair.bytes() < before.bytes() || before.involves(choice))) {
                continue;
            }
            for (Group out : choice.remote) {
                if (!out.chosen() || !out.rack.equals(rack)) {
                    continue;
                }
                for (Group in : choice.remote) {
                    if (!in.chosen() && !reached.contains(in.rack) && choice.canSubstitute(out, in)) {
                        reached.add(in.rack);
                        moves.add(new Move(choice, out, in, before));
                    }
                }
            }
        }
        return moves;
    }

    private void apply(@Nullable Move last) {
        for (Move move = last; move != null; move = move.before) {
            move.choice.substitute(move.out, move.in);
            loads.merge(move.out.rack, -move.bytes(), Long::sum);
            loads.merge(move.in.rack, move.bytes(), Long::sum);
        }
    }

    private long load(RackId rack) {
        return Objects.requireNonNull(loads.get(rack));
    }
}
