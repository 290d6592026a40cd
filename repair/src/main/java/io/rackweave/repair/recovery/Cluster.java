package io.rackweave.repair.recovery;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What this node knows of the others. */
public interface Cluster {
    ClusterConfig config();

    /** The ids of the disks in service on each node that is up. */
    Map<NodeId, Set<Long>> disks();

    /** The nodes that can take new chunks. */
    Map<NodeId, Long> freeBytes();

    /** For a node of {@link #withDiskAway}, how long that disk has been away. */
    Duration downFor(NodeId node);

    /** The nodes that are up, but lack a disk that may come back by itself, as a hung one does. */
    default Set<NodeId> withDiskAway() {
        return Set.of();
    }

    /** How many S3 requests were at work lately on all nodes together, on average. */
    default double requestsAtWork() {
        return 0;
    }

    /** What the metadata's voters lack, as a sentence, or nothing if they are complete. */
    Optional<String> votersShortfall() throws IOException;
}
