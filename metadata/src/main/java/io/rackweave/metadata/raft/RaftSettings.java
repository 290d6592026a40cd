package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * How one node takes part in the replicated state.
 *
 * @param directory holds this node's Raft identity, log and checkpoints, and nothing else
 * @param nodes every node known now; the first one founds the cluster
 * @param wantedVoters from the nodes that vote now to those that should. The founder calls it with an empty set, and
 *     must not query the state then; the leader calls it about once a second, and may.
 * @param recordedClusterId the cluster that this node's data directories belong to, if any
 * @param electionTimeout the least silence after which a voter stands for election. It must be the same on every node,
 *     because the leader's lease is a fraction of it.
 * @param checkpointEntries the most log entries between checkpoints
 */
public record RaftSettings(
        Path directory,
        Supplier<List<NodeId>> nodes,
        UnaryOperator<Set<NodeId>> wantedVoters,
        Optional<UUID> recordedClusterId,
        Duration electionTimeout,
        int checkpointEntries) {

    /** With the timings of a real cluster. */
    public RaftSettings(
            Path directory,
            Supplier<List<NodeId>> nodes,
            UnaryOperator<Set<NodeId>> wantedVoters,
            Optional<UUID> recordedClusterId) {
        this(directory, nodes, wantedVoters, recordedClusterId, Duration.ofMillis(1200), 10_000);
    }
}
