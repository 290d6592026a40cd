package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Judges moves by what the stripe survives before and after, from its holder lists and its code. It does no I/O,
 * and is not thread-safe.
 */
final class MoveRule {
    /** Without repetition, all that a verdict depends on: which chunks go to which racks. */
    private record Question(Map<Integer, RackId> racks, Tolerance enough) {}

    /** Stands for "as much as it survives now". */
    static final Tolerance ALL = new Tolerance(Integer.MAX_VALUE, Integer.MAX_VALUE);

    private final Topology topology;
    private final Predicate<Holder> reachable;
    private final Map<Question, Boolean> verdicts = new HashMap<>();
    private Stripe judged = Stripe.getDefaultInstance();

    /** {@code reachable} says whether a copy can be read now. */
    MoveRule(Topology topology, Predicate<Holder> reachable) {
        this.topology = topology;
        this.reachable = reachable;
    }

    Topology topology() {
        return topology;
    }

    Predicate<Holder> reachable() {
        return reachable;
    }

    boolean allows(StripeMoves plan) {
        return allows(plan, ALL);
    }

    /** What the stripe survives beyond {@code enough} may be given up. */
    boolean allows(StripeMoves plan, Tolerance enough) {
        Stripe before = plan.stripe();
        if (!plan.moves().stream().allMatch(move -> isVacant(before, move))) {
            return false;
        }
        if (before.getCode().getRepetition() > 0) {
            return judge(plan, enough);
        }
        if (plan.moves().stream().map(move -> move.to().node()).distinct().count()
                < plan.moves().size()) {
            return false;
        }
        Map<Integer, RackId> racks = plan.moves().stream()
                .filter(move -> move.leavesRack(topology))
                .collect(Collectors.toMap(Move::chunk, move -> rackOf(move.to())));
        if (!judged.equals(before)) {
            judged = before;
            verdicts.clear();
        }
        // Inside a rack only the names of the nodes change.
        return racks.isEmpty() || verdicts.computeIfAbsent(new Question(racks, enough), _ -> judge(plan, enough));
    }

    private boolean judge(StripeMoves plan, Tolerance enough) {
        Stripe before = plan.stripe();
        Stripe after = plan.after();
        if (!keepsShape(plan, after)) {
            return false;
        }
        Set<Long> absent = StripeFiles.holders(before).stream()
                .filter(reachable.negate())
                .map(Holder::getFile)
                .collect(Collectors.toSet());
        return keeps(before, after, _ -> true, enough)
                && (absent.isEmpty() || keeps(before, after, holder -> !absent.contains(holder.getFile()), enough));
    }

    /** A node has one chunk of a stripe, or with repetition one copy of a chunk. */
    private static boolean isVacant(Stripe stripe, Move move) {
        List<Holder> rivals = stripe.getCode().getRepetition() == 0
                ? StripeFiles.holders(stripe)
                : stripe.getChunks(move.chunk()).getHoldersList();
        return !move.leavesNode()
                || rivals.stream()
                        .noneMatch(holder ->
                                holder.getNode().equals(move.to().node().value()));
    }

    /** Tolerance does not show what makes repair cheap: a group in one rack, and a chunk's copies in different ones. */
    private boolean keepsShape(StripeMoves plan, Stripe after) {
        Stripe before = plan.stripe();
        CodeSpec code = before.getCode();
        if (code.getRepetition() > 0) {
            return plan.moves().stream()
                    .map(move -> List.of(move.chunk()))
                    .allMatch(chunk -> racksOf(after, chunk) >= racksOf(before, chunk));
        }
        return code.getLocalParity() == 0
                || Stripes.code(code).localGroups().stream()
                        .allMatch(group -> racksOf(after, group) <= racksOf(before, group));
    }

    private long racksOf(Stripe stripe, List<Integer> chunks) {
        return chunks.stream()
                .flatMap(chunk -> stripe.getChunks(chunk).getHoldersList().stream())
                .map(holder -> topology.rackOf(Stripes.node(holder)))
                .distinct()
                .count();
    }

    private boolean keeps(Stripe before, Stripe after, Predicate<Holder> alive, Tolerance enough) {
        Tolerance needed = Stripes.tolerance(before, topology, alive).min(enough);
        return Stripes.tolerance(after, topology, alive).min(needed).equals(needed);
    }

    RackId rackOf(DiskId disk) {
        return topology.rackOf(disk.node());
    }

    /** The racks that hold any of the stripe once the moves are made. */
    Set<RackId> racksOf(StripeMoves plan) {
        return Stream.concat(plan.staying().stream(), plan.moves().stream())
                .map(copy -> rackOf(copy.to()))
                .collect(Collectors.toSet());
    }

    /**
     * Takes a rack's whole share of a stripe to another, so that the stripe spans no more racks than it did.
     *
     * @param targets disks of the other rack, best first
     * @return nothing if they are on too few nodes
     */
    Optional<StripeMoves> shiftRack(StripeMoves plan, RackId from, List<DiskId> targets) {
        var used = new HashSet<NodeId>();
        Iterator<DiskId> next =
                targets.stream().filter(disk -> used.add(disk.node())).toList().iterator();
        StripeMoves shifted = plan;
        for (Move copy : plan.staying()) {
            if (rackOf(copy.source()).equals(from)) {
                if (!next.hasNext() || !reachable.test(copy.from())) {
                    return Optional.empty();
                }
                shifted = shifted.plus(copy.toward(next.next()));
            }
        }
        return Optional.of(shifted);
    }
}
