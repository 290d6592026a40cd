package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.repair.planner.RackChoice.Group;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Picks the least recently used helpers in the chosen racks, and lines them up rack by rack. */
final class HelperRota {
    /** The helpers of one repair are equally recent; without the count, the same ones would always win that tie. */
    private record Use(long turn, long count) implements Comparable<Use> {
        static final Use NEVER = new Use(0, 0);

        @Override
        public int compareTo(Use other) {
            return turn == other.turn ? Long.compare(count, other.count) : Long.compare(turn, other.turn);
        }
    }

    private record Candidate(Copy copy, Group group, Use lastUsed) {}

    private final Map<NodeId, Use> lastUsed = new HashMap<>();
    private long turn;

    /**
     * The path enters and leaves each rack once, so a rack sends only its partial sum. It starts in the rack with
     * the fewest helpers and ends in the requestor's.
     */
    List<Copy> rackAwarePath(RackChoice choice) {
        List<Candidate> helpers = leastRecentlyUsed(choice);
        List<List<Copy>> racks = new ArrayList<>(choice.remote.size() + 1);
        for (Group group : choice.remote) {
            racks.add(copiesIn(group, helpers));
        }
        racks.sort(Comparator.comparingInt(List::size));
        racks.add(copiesIn(choice.home, helpers));
        List<Copy> path = new ArrayList<>(helpers.size());
        racks.forEach(path::addAll);
        return path;
    }

    void used(List<Copy> path) {
        turn++;
        for (Copy copy : path) {
            lastUsed.put(copy.node(), new Use(turn, lastUsed.getOrDefault(copy.node(), Use.NEVER).count + 1));
        }
    }

    private List<Candidate> leastRecentlyUsed(RackChoice choice) {
        List<Candidate> candidates = new ArrayList<>(choice.repair.survivors().size());
        addCandidates(choice.home, candidates);
        for (Group group : choice.remote) {
            if (group.chosen()) {
                addCandidates(group, candidates);
            }
        }
        candidates.sort(Comparator.comparing(Candidate::lastUsed));

        var chunks = new BitSet();
        List<Candidate> helpers = new ArrayList<>(candidates.size());
        for (Candidate candidate : candidates) {
            if (!chunks.get(candidate.copy.chunk())) {
                chunks.set(candidate.copy.chunk());
                helpers.add(candidate);
            }
        }
        int[] wanted = choice.repair.wanted();
        for (int index = helpers.size() - 1; index >= 0; index--) {
            int chunk = helpers.get(index).copy.chunk();
            chunks.clear(chunk);
            // Another copy of a wanted chunk is always kept: it makes decoding needless.
            if (!contains(wanted, chunk) && choice.solver.suffices(chunks)) {
                helpers.remove(index);
            } else {
                chunks.set(chunk);
            }
        }
        return helpers;
    }

    private void addCandidates(Group group, List<Candidate> candidates) {
        for (Copy copy : group.copies) {
            candidates.add(new Candidate(copy, group, lastUsed.getOrDefault(copy.node(), Use.NEVER)));
        }
    }

    private static List<Copy> copiesIn(Group group, List<Candidate> helpers) {
        List<Copy> copies = new ArrayList<>(group.copies.size());
        for (Candidate helper : helpers) {
            if (helper.group.equals(group)) {
                copies.add(helper.copy);
            }
        }
        return copies;
    }

    private static boolean contains(int[] values, int wanted) {
        for (int value : values) {
            if (value == wanted) {
                return true;
            }
        }
        return false;
    }
}
