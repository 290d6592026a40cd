package io.rackweave.repair.move;

import io.rackweave.config.layout.LinkCosts;
import io.rackweave.metadata.StripeFiles;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What each disk holds and should hold. Disks share the bytes by their size, as far as the stripes let them: RS(6,3)
 * puts a third into each of three racks, however large. Trial runs find the sets of disks that cannot shed any more, and
 * those then share their own bytes among themselves. Memory depends on the number of disks alone.
 */
final class Shares {
    /** A disk within one part in this many of its target is even enough. */
    private static final int PRECISION = 50;

    private static final int MOST_TRIALS = 6;

    private final MoveRule rule;
    private final StripeWalk stripes;
    private final Map<DiskId, Long> capacities = new LinkedHashMap<>();
    private final Map<DiskId, Long> loads = new HashMap<>();
    private final Map<DiskId, Long> targets = new LinkedHashMap<>();

    Shares(MoveRule rule, List<DiskSpace> disks, StripeWalk stripes) throws IOException {
        this.rule = rule;
        this.stripes = stripes;
        disks.forEach(disk -> capacities.put(disk.id(), disk.capacity()));
        // The nodes' own counts include files that are about to be deleted.
        stripes.forEach(page -> page.forEach(stripe -> StripeFiles.holders(stripe)
                .forEach(holder -> loads.merge(DiskId.of(holder), stripe.getChunkBytes(), Long::sum))));
        share(capacities.keySet(), loads);
        List<Set<DiskId>> groups = List.of(capacities.keySet());
        for (int trial = 0; trial < MOST_TRIALS; trial++) {
            List<Set<DiskId>> finer = refine(groups);
            if (finer.size() == groups.size()) {
                break;
            }
            groups = finer;
        }
    }

    /** Each has its own count, so a plan can be tried before it is run. */
    MovePlanner planner(LinkCosts costs) {
        long bytes = loads.values().stream().mapToLong(Long::longValue).sum();
        return isEven(surplus())
                ? _ -> List.of()
                : new NewNodePlanner(new RebalancePlanner(rule, surplus()), costs, bytes);
    }

    private Surplus surplus() {
        return new Surplus(rule.topology(), loads, targets);
    }

    private void share(Set<DiskId> group, Map<DiskId, Long> held) {
        double fill = sum(group, held) / sum(group, capacities);
        group.forEach(disk -> targets.put(disk, Math.round(fill * (double) capacities.getOrDefault(disk, 0L))));
    }

    private static double sum(Set<DiskId> group, Map<DiskId, Long> bytes) {
        return group.stream().mapToDouble(disk -> bytes.getOrDefault(disk, 0L)).sum();
    }

    private boolean isEven(Surplus surplus) {
        return targets.keySet().stream().allMatch(disk -> Math.abs(surplus.of(disk)) <= slack(disk));
    }

    private long slack(DiskId disk) {
        return targets.getOrDefault(disk, 0L) / PRECISION;
    }

    private List<Set<DiskId>> refine(List<Set<DiskId>> groups) throws IOException {
        Surplus left = surplus();
        if (isEven(left)) {
            return groups;
        }
        var trial = new RebalancePlanner(rule, left);
        var donors = new Donors(rule, capacities.keySet());
        stripes.forEach(page -> trial.plan(page).forEach(donors::note));
        Map<DiskId, Long> reached = new HashMap<>();
        targets.forEach((disk, target) -> reached.put(disk, target + left.of(disk)));
        return groups.stream().flatMap(group -> split(group, reached, donors)).toList();
    }

    /** Parts a group where no chain of moves leads from the disks that have too much to those that are short. */
    private Stream<Set<DiskId>> split(Set<DiskId> group, Map<DiskId, Long> reached, Donors donors) {
        var left = new Surplus(rule.topology(), reached, targets);
        Set<DiskId> relieved = donors.feeding(
                group.stream().filter(disk -> left.of(disk) < -slack(disk)).toList(), group);
        Set<DiskId> stuck = new LinkedHashSet<>(group);
        stuck.removeAll(relieved);
        if (relieved.isEmpty() || stuck.stream().noneMatch(disk -> left.of(disk) > slack(disk))) {
            return Stream.of(group);
        }
        share(relieved, reached);
        share(stuck, reached);
        return Stream.concat(split(relieved, reached, donors), split(stuck, reached, donors));
    }
}
