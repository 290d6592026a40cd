package io.rackweave.it.cau;

import java.io.IOException;
import java.util.Set;
import java.util.TreeSet;

/** Counts the steps that nodes take, and crashes the node that takes a chosen one. */
final class Fuse {
    /** Thrown at a node's every step from its crash on. */
    static final class Crashed extends IOException {
        Crashed() {
            super("the node has crashed");
        }
    }

    private final Set<String> kindsCrashedAt = new TreeSet<>();
    private int stepsLeft = -1;
    private SimulatedNode victim;
    private String fatalStep;

    synchronized void arm(int step) {
        stepsLeft = step;
        victim = null;
        fatalStep = "no step";
    }

    /** Returns the node that crashed, or null if there were too few steps. */
    synchronized SimulatedNode disarm() {
        stepsLeft = -1;
        return victim;
    }

    synchronized String fatalStep() {
        return fatalStep;
    }

    synchronized Set<String> kindsCrashedAt() {
        return Set.copyOf(kindsCrashedAt);
    }

    /** Says whether the node crashes at this very step. */
    synchronized boolean blows(SimulatedNode node, String step) {
        if (node.isCrashed() || stepsLeft < 0 || stepsLeft-- > 0) {
            return false;
        }
        victim = node;
        fatalStep = node.id + " " + step;
        kindsCrashedAt.add(step);
        node.crash();
        return true;
    }

    void step(SimulatedNode node, String step) throws Crashed {
        if (blows(node, step) || node.isCrashed()) {
            throw new Crashed();
        }
    }
}
