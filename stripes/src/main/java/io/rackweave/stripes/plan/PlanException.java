package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import io.rackweave.stripes.plan.proto.Fault;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.util.Arrays;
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

    private static final int NO_CHUNK = -1;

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

    Fault toFault() {
        Fault.Builder fault = Fault.newBuilder()
                .setNode(node.value())
                .setReason(reason.name())
                .setDetail(detail);
        chunk().ifPresent(fault::setChunk);
        return fault.build();
    }

    static PlanException of(Fault fault) {
        Reason reason = Arrays.stream(Reason.values())
                .filter(known -> known.name().equals(fault.getReason()))
                .findAny()
                .orElse(Reason.FAILED);
        return new PlanException(
                new NodeId(fault.getNode()), fault.hasChunk() ? fault.getChunk() : NO_CHUNK, reason, fault.getDetail());
    }

    static PlanException of(PeerException failure) {
        Reason reason = switch (failure.kind()) {
            case UNREACHABLE -> Reason.UNREACHABLE;
            case TIMED_OUT -> Reason.STALLED;
            case CANCELLED, FAILED -> Reason.FAILED;
        };
        return new PlanException(failure.peer(), reason, String.valueOf(failure.getMessage()));
    }
}
