package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** The remote racks that one repair draws on: as few as the code allows (CAR's Theorem 1). */
final class RackChoice {
    /** Only codes that need fewer than k chunks can beat the greedy choice, and they span few racks. */
    private static final int SUBSETS_TRIED = 256;

    /** The survivors in one rack. */
    static final class Group {
        final RackId rack;
        final List<Copy> copies = new ArrayList<>(4);
        private final BitSet chunks = new BitSet();
        private boolean chosen;

        private Group(RackId rack) {
            this.rack = rack;
        }

        boolean chosen() {
            return chosen;
        }
    }

    final Repair repair;
    final Solver solver;
    final Group home;
    final List<Group> remote = new ArrayList<>(4);
    private final BitSet scratch = new BitSet();
    private int subsetsLeft = SUBSETS_TRIED;

    RackChoice(Repair repair, Solver solver, Function<NodeId, RackId> rackOf) {
        this.repair = repair;
        this.solver = solver;
        this.home = new Group(rackOf.apply(repair.outputs().getFirst().node()));
        for (Copy copy : repair.survivors()) {
            Group group = groupOf(rackOf.apply(copy.node()));
            group.copies.add(copy);
            group.chunks.set(copy.chunk());
        }
    }

    /** Takes the fullest racks until they suffice. False if all of them do not. */
    boolean chooseFewest() {
        remote.sort(Comparator.comparingInt(group -> -group.copies.size()));
        int count = 0;
        while (!suffices()) {
            if (count == remote.size()) {
                return false;
            }
            remote.get(count++).chosen = true;
        }
        while (count > 1 && shrinkTo(count - 1)) {
            count--;
        }
        return true;
    }

    boolean canSubstitute(Group out, Group in) {
        substitute(out, in);
        boolean valid = suffices();
        substitute(/* out= */ in, /* in= */ out);
        return valid;
    }

    void substitute(Group out, Group in) {
        out.chosen = false;
        in.chosen = true;
    }

    private boolean shrinkTo(int count) {
        List<Group> before = new ArrayList<>(count + 1);
        for (Group group : remote) {
            if (group.chosen) {
                before.add(group);
            }
            group.chosen = false;
        }
        if (chooseAmong(0, count)) {
            return true;
        }
        before.forEach(group -> group.chosen = true);
        return false;
    }

    private boolean chooseAmong(int first, int count) {
        if (count == 0) {
            subsetsLeft--;
            return suffices();
        }
        for (int index = first; index + count <= remote.size() && subsetsLeft > 0; index++) {
            remote.get(index).chosen = true;
            if (chooseAmong(index + 1, count - 1)) {
                return true;
            }
            remote.get(index).chosen = false;
        }
        return false;
    }

    private boolean suffices() {
        scratch.clear();
        scratch.or(home.chunks);
        for (Group group : remote) {
            if (group.chosen) {
                scratch.or(group.chunks);
            }
        }
        return solver.suffices(scratch);
    }

    private Group groupOf(RackId rack) {
        if (rack.equals(home.rack)) {
            return home;
        }
        for (Group group : remote) {
            if (group.rack.equals(rack)) {
                return group;
            }
        }
        remote.add(new Group(rack));
        return remote.getLast();
    }
}
