package io.rackweave.config;

/** Where a node is in its life. Whether it is up is another matter. */
public enum NodeState {
    /** It gets nothing to hold until every node that is up knows its address. */
    JOINING,
    ACTIVE,
    /** It serves what it holds, and gets nothing new. */
    DRAINING,
    /** It holds no chunk, log record or vote. */
    REMOVED
}
