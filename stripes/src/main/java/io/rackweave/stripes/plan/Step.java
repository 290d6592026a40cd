package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import java.util.List;

/** A sum that one node computes for every slice. */
public record Step(NodeId node, List<Term> terms) {
    public Step {
        terms = List.copyOf(terms);
        if (terms.isEmpty()) {
            throw new IllegalArgumentException("a step on " + node + " has nothing to add up");
        }
    }

    public static Step of(NodeId node, Term... terms) {
        return new Step(node, List.of(terms));
    }
}
