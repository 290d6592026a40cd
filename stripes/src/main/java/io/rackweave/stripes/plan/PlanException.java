package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import java.io.IOException;
import java.util.OptionalInt;

/** A run that failed, with the node, and where it applies the chunk, that the next plan should do without. */
public final class PlanException extends IOException {
    /** What was wrong with it. The names travel between nodes. */
    public enum Reason {
        /** The node does not have the chunk's file. */
        MISSING,
        /** The chunk failed a checksum or could not be read. */
        CORRUPT,
        /** The chunk is at another epoch than the plan's stripe says. */
        STALE_EPOCH,
        /** There is no connection to the node, or it broke. */
        UNREACHABLE,
        /** The node or its disk made no progress for as long as the run's patience. */
        STALLED,
        /** The computed chunk does not have the recorded checksum, so one of its sources is wrong. */
        WRONG_RESULT,
        /** The node could not store or deliver its output, or failed in some other way. */
        FAILED
    }

    static final int NO_CHUNK = -1;

    private final NodeId node;
    private final int chunk;
    private final Reason reason;
    private final String detail;

    public PlanException(NodeId node, Reason reason, String detail) {
        this(node, NO_CHUNK, reason, detail);
    }

    public PlanException(NodeId node, int chunk, Reason reason, String detail) {
        super("node " + node + (chunk == NO_CHUNK ? "" : ", chunk " + chunk) + ": " + reason + ": " + detail);
        this.node = node;
        this.chunk = chunk;
        this.reason = reason;
        this.detail = detail;
    }

    public NodeId node() {
        return node;
    }

    public OptionalInt chunk() {
        return chunk == NO_CHUNK ? OptionalInt.empty() : OptionalInt.of(chunk);
    }

    public Reason reason() {
        return reason;
    }

    String detail() {
        return detail;
    }
}
