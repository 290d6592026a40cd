package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;

/** A seat in the Raft configuration. */
public record Voter(NodeId node, Standing standing) {
    /** What the leader found when it asked the node. */
    public enum Standing {
        /** The node has this seat's identity and runs its Raft server. */
        CURRENT,
        /** The node lost its log. The seat cannot vote until it is replaced. */
        WIPED,
        /** The node did not answer, or its Raft server has stopped or hangs. */
        DOWN
    }

    public boolean current() {
        return standing == Standing.CURRENT;
    }
}
