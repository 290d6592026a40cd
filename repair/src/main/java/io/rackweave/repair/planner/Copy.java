package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;

/** A chunk of a stripe on one of its holders. */
public record Copy(int chunk, NodeId node) {}
