package io.rackweave.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Keeps each group of a locally repairable stripe in one rack with its local parity. Pure. */
public final class LocalGroups {
    private LocalGroups() {}

    /** How many chunks of the outer code each rack has nodes for, beside its local parity. */
    static int[] room(Topology topology, int localParity) {
        return Arrays.stream(topology.rackSizes())
                .map(size -> Math.max(0, size - localParity))
                .toArray();
    }

    static Optional<String> shortfall(StorageClass storageClass, Topology topology) {
        int capacity = new RackRule(storageClass.rackFailures(), storageClass.parity())
                .capacity(room(topology, storageClass.localParity()));
        return capacity >= storageClass.chunks()
                ? Optional.empty()
                : Optional.of(
                        "RS(%d,%d) with local-parity %d and rack-failures %d needs %d more node%s in each rack for the local parity, so racks of %s nodes hold only %d of its %d other chunks"
                                .formatted(
                                        storageClass.data(),
                                        storageClass.parity(),
                                        storageClass.localParity(),
                                        storageClass.rackFailures(),
                                        storageClass.localParity(),
                                        storageClass.localParity() == 1 ? "" : "s",
                                        Arrays.toString(topology.rackSizes()),
                                        capacity,
                                        storageClass.chunks()));
    }

    /** Places the outer code on all but a few nodes of each rack, which are left for its local parity. */
    static Optional<Placement.Placed> place(
            StorageClass storageClass, List<List<NodeId>> racks, RandomGenerator random) {
        int local = storageClass.localParity();
        List<List<NodeId>> roomy =
                racks.stream().filter(rack -> rack.size() > local).toList();
        List<List<NodeId>> forOuter =
                roomy.stream().map(rack -> rack.subList(0, rack.size() - local)).toList();
        var rule = new RackRule(storageClass.rackFailures(), storageClass.parity());
        if (rule.capacity(Placement.sizes(forOuter)) < storageClass.chunks()) return Optional.empty();

        List<NodeId> outer =
                Placement.spread(forOuter, rule, storageClass.chunks(), storageClass.parityPlacement(), random);
        List<NodeId> nodes = new ArrayList<>(outer);
        List<List<NodeId>> groups = new ArrayList<>();
        List<Integer> groupOf = new ArrayList<>();
        for (NodeId node : outer) {
            List<NodeId> rack = roomy.stream()
                    .filter(members -> members.contains(node))
                    .findAny()
                    .orElseThrow();
            if (!groups.contains(rack)) {
                groups.add(rack);
                rack.stream()
                        .filter(member -> !outer.contains(member))
                        .limit(local)
                        .forEach(nodes::add);
            }
            groupOf.add(groups.indexOf(rack));
        }
        return Optional.of(new Placement.Placed(storageClass.data(), storageClass.parity(), nodes, false, groupOf));
    }

    /**
     * Like {@link Placement#replacements}, where the rule is that a chunk lies in its group's rack.
     *
     * @param groups the chunks of each group
     */
    public static Placement.Replacements replacements(
            Topology topology,
            List<List<Integer>> groups,
            List<NodeId> holders,
            Set<Integer> lost,
            Map<NodeId, Long> freeBytes,
            RandomGenerator random) {
        List<NodeId> free = new ArrayList<>(FreeSpaceDraw.nodes(topology.nodes(), freeBytes, random));
        IntStream.range(0, holders.size())
                .filter(chunk -> !lost.contains(chunk))
                .mapToObj(holders::get)
                .forEach(free::remove);
        Map<Integer, NodeId> targets = new TreeMap<>();
        for (List<Integer> group : groups) {
            List<Integer> leaving = group.stream().filter(lost::contains).toList();
            List<NodeId> there = nodesIn(home(topology, group, holders), free, topology);
            if (leaving.size() == group.size() && there.size() < leaving.size()) {
                List<NodeId> taken = Stream.concat(holders.stream(), targets.values().stream())
                        .toList();
                there = unusedRack(topology, taken, free, leaving.size()).orElse(there);
            }
            List<NodeId> candidates = new ArrayList<>(there);
            for (int chunk : leaving) {
                if (candidates.remove(holders.get(chunk))) targets.put(chunk, holders.get(chunk));
            }
            for (int chunk : leaving) {
                if (!targets.containsKey(chunk) && !candidates.isEmpty()) targets.put(chunk, candidates.removeFirst());
            }
            free.removeAll(targets.values());
        }
        Map<Integer, NodeId> elsewhere = new TreeMap<>();
        Set<Integer> unplaced = new TreeSet<>();
        for (int chunk : new TreeSet<>(lost)) {
            if (targets.containsKey(chunk)) continue;
            if (free.isEmpty()) unplaced.add(chunk);
            else elsewhere.put(chunk, free.removeFirst());
        }
        return new Placement.Replacements(targets, elsewhere, unplaced);
    }

    /** The chunks outside their group's rack. Empty too if groups have come to share a rack, which no single move mends. */
    public static Set<Integer> strays(Topology topology, List<List<Integer>> groups, List<NodeId> holders) {
        Set<Integer> strays = new TreeSet<>();
        Set<Optional<RackId>> homes = new HashSet<>();
        for (List<Integer> group : groups) {
            Optional<RackId> home = home(topology, group, holders);
            if (!homes.add(home)) return Set.of();
            group.stream()
                    .filter(chunk -> !rackOf(topology, holders.get(chunk)).equals(home))
                    .forEach(strays::add);
        }
        return strays;
    }

    /** The rack with most of the group. Empty if all its holders have left the cluster. */
    private static Optional<RackId> home(Topology topology, List<Integer> group, List<NodeId> holders) {
        List<RackId> racks = group.stream()
                .flatMap(chunk -> rackOf(topology, holders.get(chunk)).stream())
                .toList();
        return racks.stream().max(Comparator.comparingInt(rack -> Collections.frequency(racks, rack)));
    }

    private static Optional<List<NodeId>> unusedRack(
            Topology topology, List<NodeId> holders, List<NodeId> free, int needed) {
        return topology.racks().stream()
                .map(Optional::of)
                .filter(rack -> nodesIn(rack, holders, topology).isEmpty())
                .map(rack -> nodesIn(rack, free, topology))
                .filter(nodes -> nodes.size() >= needed)
                .findFirst();
    }

    private static List<NodeId> nodesIn(Optional<RackId> rack, List<NodeId> nodes, Topology topology) {
        return nodes.stream()
                .filter(node -> rackOf(topology, node).equals(rack))
                .toList();
    }

    private static Optional<RackId> rackOf(Topology topology, NodeId node) {
        return topology.find(node).map(NodeConfig::rack);
    }
}
