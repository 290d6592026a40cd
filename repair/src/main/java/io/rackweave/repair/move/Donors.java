package io.rackweave.repair.move;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** For each disk, those that could still pass it a copy after a trial run. */
final class Donors {
    /** Stripes are much alike, so after each run of this many that showed nothing new, fewer are looked at. */
    private static final int QUIET_RUN = 32;

    private static final int MOST_SKIPPED = 256;

    private final MoveRule rule;
    private final Map<DiskId, Set<DiskId>> byTaker = new LinkedHashMap<>();
    private int quiet;
    private int toSkip;

    Donors(MoveRule rule, Set<DiskId> disks) {
        this.rule = rule;
        disks.forEach(disk -> byTaker.put(disk, new HashSet<>()));
    }

    void note(StripeMoves plan) {
        if (toSkip-- > 0) {
            return;
        }
        StripeMoves after = StripeMoves.none(plan.after());
        List<Move> copies = after.staying();
        quiet = Math.min(quiet + 1, QUIET_RUN * MOST_SKIPPED);
        byTaker.forEach((taker, known) -> {
            for (Move copy : copies) {
                if (!known.contains(copy.source()) && rule.allows(after.plus(copy.toward(taker)))) {
                    known.add(copy.source());
                    quiet = 0;
                }
            }
        });
        toSkip = quiet / QUIET_RUN;
    }

    /** The takers, and the disks from which a chain of moves within the group leads to one of them. */
    Set<DiskId> feeding(List<DiskId> takers, Set<DiskId> group) {
        Set<DiskId> found = new LinkedHashSet<>();
        for (Deque<DiskId> next = new ArrayDeque<>(takers); !next.isEmpty(); ) {
            DiskId disk = next.remove();
            if (group.contains(disk) && found.add(disk)) {
                next.addAll(byTaker.getOrDefault(disk, Set.of()));
            }
        }
        return found;
    }
}
