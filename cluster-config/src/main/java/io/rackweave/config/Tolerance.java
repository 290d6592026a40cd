package io.rackweave.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Any {@code nodes} nodes, or any {@code racks} whole racks, may fail. Both are -1 for what is already lost. */
public record Tolerance(int nodes, int racks) {
    /** Exactly what a stripe survives, if any {@code k} chunks suffice. A lost chunk has an empty list of holders. */
    public static Tolerance of(Topology topology, int k, List<? extends Collection<NodeId>> holders) {
        List<Set<NodeId>> nodes = new ArrayList<>();
        List<Set<RackId>> racks = new ArrayList<>();
        for (Collection<NodeId> copies : holders) {
            if (copies.isEmpty()) continue;
            nodes.add(Set.copyOf(copies));
            racks.add(copies.stream().map(topology::rackOf).collect(Collectors.toSet()));
        }
        int fatal = nodes.size() - k + 1;
        return new Tolerance(fewestFailures(nodes, fatal) - 1, fewestFailures(racks, fatal) - 1);
    }

    public Tolerance min(Tolerance other) {
        return new Tolerance(Math.min(nodes, other.nodes), Math.min(racks, other.racks));
    }

    public Tolerance max(Tolerance other) {
        return new Tolerance(Math.max(nodes, other.nodes), Math.max(racks, other.racks));
    }

    /** The fewest places whose failure takes every copy of {@code fatal} chunks. */
    private static <T> int fewestFailures(List<Set<T>> chunks, int fatal) {
        if (chunks.stream().anyMatch(places -> places.size() > 1))
            return search(chunks, fatal, Set.of(), Integer.MAX_VALUE);
        Map<Set<T>, Integer> counts = new HashMap<>();
        chunks.forEach(place -> counts.merge(place, 1, Integer::sum));
        List<Integer> fullestFirst =
                counts.values().stream().sorted(Comparator.reverseOrder()).toList();
        int failures = 0;
        int lost = 0;
        while (lost < fatal) lost += fullestFirst.get(failures++);
        return failures;
    }

    /** Branch and bound on whether the first of {@code chunks} is among the lost. */
    private static <T> int search(List<Set<T>> chunks, int fatal, Set<T> failed, int best) {
        if (failed.size() >= best || chunks.size() < fatal) return best;
        if (fatal <= 0) return failed.size();
        List<Set<T>> rest = chunks.subList(1, chunks.size());
        Set<T> more = new HashSet<>(failed);
        boolean costsMore = more.addAll(chunks.getFirst());
        int withFirst = search(rest, fatal - 1, more, best);
        return costsMore ? search(rest, fatal, failed, withFirst) : withFirst;
    }
}
