package io.rackweave.transport;

import io.rackweave.config.NodeId;

/** The authenticated origin of a call. */
public record Caller(NodeId node, Purpose purpose) {}
