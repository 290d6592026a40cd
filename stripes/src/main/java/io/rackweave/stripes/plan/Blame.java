package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the cause among a failed run's reports. One fault ripples along the chain and each node accuses its
 * neighbour, so an accusation is believed only if nothing better turns up.
 */
final class Blame {
    private final Map<NodeId, PlanException> accusations = new HashMap<>();
    private @Nullable PlanException first;
    private @Nullable PlanException certain;

    /** A node's word on itself, and the caller's word on a node that it lost touch with, settle the matter. */
    void add(NodeId about, PlanException fault) {
        if (fault.node().equals(about)) {
            certain = certain == null ? fault : certain;
        } else {
            accusations.put(about, fault);
            first = first == null ? fault : first;
        }
    }

    boolean isSettled() {
        return certain != null;
    }

    /** Follows the accusations to a node that has made none, or around a circle to the link that broke. */
    Optional<PlanException> verdict() {
        if (certain != null || first == null) {
            return Optional.ofNullable(certain);
        }
        Set<NodeId> seen = new HashSet<>();
        PlanException fault = first;
        while (seen.add(fault.node())) {
            PlanException next = accusations.get(fault.node());
            if (next == null) {
                break;
            }
            fault = next;
        }
        return Optional.of(fault);
    }
}
