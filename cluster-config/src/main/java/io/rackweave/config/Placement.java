package io.rackweave.config;

import io.rackweave.config.layout.RepeatedPlacement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** Decides which nodes hold a stripe's chunks, by CAR's Theorem 2. Pure: all randomness is passed in. */
public final class Placement {
    /** The answer for a new stripe. */
    public sealed interface Outcome {}

    /**
     * An RS(data, parity) stripe.
     *
     * @param nodes the node of each chunk, data chunks first
     * @param narrow whether the stripe falls short of its class, and should be re-encoded when it can be
     * @param localGroups the group of each data and parity chunk, if the groups' local parity follows them in {@code nodes}
     */
    public record Placed(int data, int parity, List<NodeId> nodes, boolean narrow, List<Integer> localGroups)
            implements Outcome {
        public Placed(int data, int parity, List<NodeId> nodes, boolean narrow) {
            this(data, parity, nodes, narrow, List.of());
        }

        /** A full-width stripe of a repeated class, from the holders of each chunk. */
        public static Placed repeated(StorageClass storageClass, List<List<NodeId>> holders) {
            List<NodeId> nodes = holders.stream().flatMap(List::stream).toList();
            return new Placed(storageClass.data(), storageClass.parity(), nodes, false);
        }

        /** How many of {@code nodes} in a row hold the same chunk. */
        public int repetition() {
            return localGroups.isEmpty() ? nodes.size() / (data + parity) : 1;
        }
    }

    /** No stripe with any redundancy can be written. */
    public record TooFewNodes(int usable, int needed) implements Outcome {}

    /**
     * Where the lost chunks of a stripe go, by chunk index.
     *
     * @param targets chunks placed within the rack rule
     * @param againstRackRule chunks for which the only nodes left break the rule
     * @param unplaced chunks for which no node is left at all
     */
    public record Replacements(
            Map<Integer, NodeId> targets, Map<Integer, NodeId> againstRackRule, Set<Integer> unplaced) {}

    private Placement() {}

    /**
     * Places a new stripe. Where the class's code does not fit, it gives up space first and tolerance last.
     *
     * @param freeBytes the usable nodes; one with no free bytes is passed over
     */
    public static Outcome place(
            Topology topology, StorageClass storageClass, Map<NodeId, Long> freeBytes, RandomGenerator random) {
        if (storageClass.repetition() > 1) return placeRepeated(topology, storageClass, freeBytes, random);
        List<List<NodeId>> racks = FreeSpaceDraw.racks(topology, freeBytes, random);
        int usable = racks.stream().mapToInt(List::size).sum();
        int needed = storageClass.parity() + storageClass.localParity() == 0 ? 1 : 2;
        if (usable < needed) return new TooFewNodes(usable, needed);

        if (storageClass.localParity() > 0) {
            Optional<Placed> grouped = LocalGroups.place(storageClass, racks, random);
            if (grouped.isPresent()) return grouped.get();
        }

        // Without its groups, a stripe needs that much more outer parity to survive as many nodes.
        int parity = Math.min(storageClass.parity() + storageClass.localParity(), usable - 1);
        RackRule rule = new RackRule(Math.min(storageClass.rackFailures(), racks.size() - 1), parity);
        int data = Math.min(storageClass.data(), rule.capacity(sizes(racks)) - parity);
        boolean narrow = data + parity < storageClass.chunks()
                || rule.failures() < storageClass.rackFailures()
                || storageClass.localParity() > 0;
        return new Placed(
                data, parity, spread(racks, rule, data + parity, storageClass.parityPlacement(), random), narrow);
    }

    /** Where the copies do not fit, plain Reed-Solomon keeps as much of the class's tolerance as the nodes allow. */
    private static Outcome placeRepeated(
            Topology topology, StorageClass storageClass, Map<NodeId, Long> freeBytes, RandomGenerator random) {
        Optional<List<List<NodeId>>> holders = RepeatedPlacement.draw(topology, storageClass, freeBytes, random);
        if (holders.isPresent()) return Placed.repeated(storageClass, holders.get());
        Tolerance promised = storageClass.tolerance();
        int data = Math.min(storageClass.data(), StorageClass.MAX_CHUNKS - promised.nodes());
        Outcome plain = place(
                topology,
                StorageClass.of(storageClass.name(), data, promised.nodes(), promised.racks()),
                freeBytes,
                random);
        return plain instanceof Placed placed ? new Placed(placed.data, placed.parity, placed.nodes, true) : plain;
    }

    /** The node of each chunk of an RS stripe, which must fit. The rule's limit is its parity. */
    static List<NodeId> spread(
            List<List<NodeId>> racks, RackRule rule, int chunks, ParityPlacement placement, RandomGenerator random) {
        return assignChunks(fill(fewestRacks(racks, rule, chunks), rule, chunks), rule.limit(), placement, random);
    }

    /**
     * Finds nodes for the lost chunks of a stripe, keeping the rack rule for as many as possible. It prefers {@code
     * preferred}, then the chunk's old node if that is usable, then its rack, then the stripe's other racks.
     *
     * @param parity the stripe's own parity count
     * @param holders the node of each chunk, lost ones included
     */
    public static Replacements replacements(
            Topology topology,
            int parity,
            int rackFailures,
            List<NodeId> holders,
            Set<Integer> lost,
            Map<NodeId, Long> freeBytes,
            Optional<NodeId> preferred,
            RandomGenerator random) {
        List<NodeId> drawn = FreeSpaceDraw.nodes(topology.nodes(), freeBytes, random);
        return new ReplacementSearch(topology, new RackRule(rackFailures, parity), holders, lost, drawn).run(preferred);
    }

    /** Takes racks in their drawn order, passing over any that would make the stripe span more than it must. */
    private static List<List<NodeId>> fewestRacks(List<List<NodeId>> drawn, RackRule rule, int chunks) {
        List<List<NodeId>> largest = largestFirst(drawn);
        int span = 1;
        while (rule.capacity(sizes(largest.subList(0, span))) < chunks) span++;
        List<List<NodeId>> chosen = new ArrayList<>();
        for (int next = 0; chosen.size() < span; next++) {
            largest.remove(drawn.get(next));
            chosen.add(drawn.get(next));
            List<List<NodeId>> completed =
                    Stream.concat(chosen.stream(), largest.stream()).limit(span).toList();
            if (rule.capacity(sizes(completed)) < chunks) chosen.removeLast();
        }
        return chosen;
    }

    /** Gives each rack in turn all that it can take, so that parity and partial decoding find large groups. */
    private static List<List<NodeId>> fill(List<List<NodeId>> chosen, RackRule rule, int chunks) {
        List<List<NodeId>> racks = largestFirst(chosen);
        int[] held = new int[racks.size()];
        int[] spare = sizes(racks);
        int left = chunks;
        List<List<NodeId>> groups = new ArrayList<>();
        for (int rack = 0; rack < racks.size(); rack++) {
            held[rack] = Math.min(spare[rack], left);
            spare[rack] = 0;
            while (rule.room(held, spare) < left - held[rack]) held[rack]--;
            left -= held[rack];
            groups.add(racks.get(rack).subList(0, held[rack]));
        }
        return groups;
    }

    private static List<NodeId> assignChunks(
            List<List<NodeId>> groups, int parity, ParityPlacement placement, RandomGenerator random) {
        // Shuffled afresh, so that parity rotates even where one rack or node always has the most space.
        List<List<NodeId>> shuffled = new ArrayList<>();
        for (List<NodeId> group : groups) shuffled.add(new ArrayList<>(group));
        shuffled.forEach(group -> Collections.shuffle(group, random));
        Collections.shuffle(shuffled, random);
        List<List<NodeId>> racks = largestFirst(shuffled);
        List<NodeId> parityNodes = new ArrayList<>();
        int rack = 0;
        while (parityNodes.size() < parity) {
            List<NodeId> group = racks.get(rack % racks.size());
            if (!group.isEmpty()) parityNodes.add(group.removeLast());
            if (group.isEmpty() || placement == ParityPlacement.SPREAD) rack++;
        }
        return Stream.concat(shuffled.stream().flatMap(List::stream), parityNodes.stream())
                .toList();
    }

    private static List<List<NodeId>> largestFirst(List<List<NodeId>> racks) {
        List<List<NodeId>> sorted = new ArrayList<>(racks);
        sorted.sort(Comparator.comparingInt(rack -> -rack.size()));
        return sorted;
    }

    static int[] sizes(List<List<NodeId>> racks) {
        return racks.stream().mapToInt(List::size).toArray();
    }
}
