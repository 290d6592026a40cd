package io.rackweave.transport;

import io.rackweave.config.NodeId;
import java.io.IOException;

/** A call or stream that did not end with a reply. The peer may or may not have acted on it. */
public final class PeerException extends IOException {
    /** What went wrong. */
    public enum Kind {
        /** No connection, or it broke. */
        UNREACHABLE,
        /** The deadline passed. */
        TIMED_OUT,
        /** One end gave the stream up. */
        CANCELLED,
        /** The handler threw, or there is none. */
        FAILED
    }

    private final NodeId peer;
    private final Kind kind;

    public PeerException(NodeId peer, Kind kind, String detail) {
        super("node " + peer + ": " + detail);
        this.peer = peer;
        this.kind = kind;
    }

    public NodeId peer() {
        return peer;
    }

    public Kind kind() {
        return kind;
    }
}
