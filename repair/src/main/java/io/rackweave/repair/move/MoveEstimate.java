package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** What the moves of a job add up to. Finding it out changes nothing. */
public final class MoveEstimate {
    private final Topology topology;
    private final Map<NodeId, Long> change = new TreeMap<>();
    private final Map<RackId, Long> sentByRack = new TreeMap<>();
    private long stripes;
    private long bytes;
    private long inRackBytes;

    MoveEstimate(Topology topology) {
        this.topology = topology;
    }

    void add(StripeMoves plan) {
        long size = plan.stripe().getChunkBytes();
        stripes += plan.isEmpty() ? 0 : 1;
        bytes += plan.bytes();
        for (Move move : plan.moves()) {
            change.merge(move.source().node(), -size, Long::sum);
            change.merge(move.to().node(), size, Long::sum);
            if (move.leavesRack(topology)) {
                sentByRack.merge(topology.rackOf(move.source().node()), size, Long::sum);
            } else if (move.leavesNode()) {
                inRackBytes += size;
            }
        }
    }

    public long stripes() {
        return stripes;
    }

    /** With those that only change disks within a node. */
    public long bytes() {
        return bytes;
    }

    public long inRackBytes() {
        return inRackBytes;
    }

    public long crossRackBytes() {
        return sentByRack.values().stream().mapToLong(Long::longValue).sum();
    }

    public Map<RackId, Long> sentByRack() {
        return Collections.unmodifiableMap(sentByRack);
    }

    /** The bytes that each node gains, or loses if negative. */
    public Map<NodeId, Long> change() {
        return Collections.unmodifiableMap(change);
    }
}
