package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeId;
import java.util.List;

/**
 * One fault that is to be injected.
 *
 * @param others the far side of a cut between two
 */
record Fault(FaultKind kind, List<NodeId> nodes, List<NodeId> others) {
    @Override
    public String toString() {
        return kind + " " + nodes + (others.isEmpty() ? "" : " and " + others);
    }
}
