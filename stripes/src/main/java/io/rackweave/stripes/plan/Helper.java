package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import java.util.List;

/** A surviving copy of a chunk, and what it is multiplied by for each of a plan's outputs. */
public record Helper(NodeId node, int chunk, List<Integer> coefficients) {
    public static Helper of(NodeId node, int chunk, int coefficient) {
        return new Helper(node, chunk, List.of(coefficient));
    }
}
