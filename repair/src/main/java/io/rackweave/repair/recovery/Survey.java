package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.recovery.Verdict.Obstacle;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The verdicts on many stripes, added up. */
final class Survey {
    private static final class Tally {
        long stripes;
        final Set<NodeId> nodes = new TreeSet<>();
        final List<Long> examples = new ArrayList<>();

        void add(Stripe stripe) {
            if (stripes++ < StripeIndex.OBJECTS_NAMED) {
                examples.add(stripe.getId());
            }
        }
    }

    private final Map<Integer, Long> workByMargin = new TreeMap<>();
    private final Tally work = new Tally();
    private final Map<Obstacle, Tally> blocked = new EnumMap<>(Obstacle.class);
    private long bytes;
    private boolean givenUpAny;

    void add(Stripe stripe, Verdict verdict) {
        switch (verdict) {
            case Verdict.Whole _ -> {}
            case Verdict.Work due -> {
                workByMargin.merge(due.margin(), 1L, Long::sum);
                work.add(stripe);
                bytes += due.bytes();
            }
            case Verdict.Blocked stuck -> {
                Tally tally = blocked.computeIfAbsent(stuck.obstacle(), _ -> new Tally());
                tally.add(stripe);
                tally.nodes.addAll(stuck.nodes());
                bytes += stuck.bytes();
            }
        }
    }

    /** For a stripe that was added as work, and whose holders have too few sound blocks. Any thread may call it. */
    synchronized void giveUp(Verdict.Salvage salvage) {
        givenUpAny = true;
        // The damage may have been reported after the stripes were counted.
        work.stripes = Math.max(0, work.stripes - 1);
        work.examples.remove((Long) salvage.stripe().getId());
        bytes -= salvage.bytes();
        add(salvage.stripe(), salvage.otherwise());
    }

    boolean hasGivenUpAny() {
        return givenUpAny;
    }

    long bytes() {
        return bytes;
    }

    /** The margins at which there is work, lowest first. */
    SortedSet<Integer> margins() {
        return new TreeSet<>(workByMargin.keySet());
    }

    long stripesAt(int margin) {
        return workByMargin.getOrDefault(margin, 0L);
    }

    long stripesToWorkOn() {
        return work.stripes;
    }

    long stripesBlocked() {
        return blocked.values().stream().mapToLong(tally -> tally.stripes).sum();
    }

    boolean isWhole() {
        return work.stripes == 0 && blocked.isEmpty();
    }

    /** Some of the stripes that are not whole, the worst first. */
    List<Long> examples() {
        List<Long> examples = new ArrayList<>();
        blocked.values().forEach(tally -> examples.addAll(tally.examples));
        examples.addAll(work.examples);
        return examples;
    }

    /** A sentence for each obstacle, with its way out. */
    String obstacles() {
        return blocked.entrySet().stream()
                .map(entry -> describe(entry.getKey(), entry.getValue()))
                .collect(Collectors.joining(" "));
    }

    static String stripes(long count) {
        return count + (count == 1 ? " stripe" : " stripes");
    }

    private static String describe(Obstacle obstacle, Tally tally) {
        String down = tally.nodes.stream().map(NodeId::value).collect(Collectors.joining(", "));
        return stripes(tally.stripes)
                + switch (obstacle) {
                    case TOO_FEW_CHUNKS ->
                        ": too few chunks can be read to rebuild the rest. What is left is kept."
                                + (down.isEmpty() ? "" : " Bring back " + down + " with the old disks.");
                    case NO_NODE ->
                        ": a lost chunk has nowhere to go, since every node that is up and has room already holds "
                                + "a chunk of the stripe. "
                                + (down.isEmpty()
                                        ? "Replace a failed disk, free some space,"
                                        : "Start " + down + " again, empty if need be,")
                                + " or add a node.";
                    case HOLDER_DOWN -> ": a chunk is on a node that is down. Start or recover " + down + ".";
                    case NARROW ->
                        ": too few nodes or racks are up to give the tolerance of the storage class. "
                                + "They are put right when the missing nodes are back or replaced.";
                };
    }
}
