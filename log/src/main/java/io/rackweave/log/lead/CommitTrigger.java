package io.rackweave.log.lead;

import io.rackweave.config.LogConfig;
import io.rackweave.config.NodeId;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.stripes.ClusterHealth;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Starts a commit pass when the log is large, wide or old, or when a node that may hold replicas is lost. */
public final class CommitTrigger {
    private static final int ROUNDS_AFTER_A_FAILED_MOVE = 5;

    private final LogConfig config;
    private final CommitPass pass;
    private final InstantSource clock;
    private Set<NodeId> knownLost = Set.of();
    private int roundsToRetry;

    public CommitTrigger(LogConfig config, CommitPass pass, InstantSource clock) {
        this.config = config;
        this.pass = pass;
        this.clock = clock;
    }

    /** To be called about once a second, on the leader. */
    public void round() throws IOException {
        ClusterHealth health = pass.committer().health();
        List<NodeId> nodes = health.topology().nodeIds();
        Set<NodeId> lost = nodes.stream()
                .filter(node -> health.detector().downFor(node).compareTo(CommitPass.HOLDER_PATIENCE) > 0)
                .collect(Collectors.toSet());
        LogBacklog backlog = new PackedIndex(pass.committer().catalog()).backlog();
        boolean retry = roundsToRetry > 0 && --roundsToRetry == 0;
        boolean due = retry
                || !knownLost.containsAll(lost)
                || backlog.getPendingBytes() >= config.commitBytes().bytes()
                || backlog.getDirtyStripes() >= config.commitStripes()
                || Math.abs(clock.millis() - backlog.getOldestMillis())
                        >= config.commitAfter().toMillis()
                || nodes.stream()
                        .anyMatch(node ->
                                health.isUp(node) && health.lastReport(node).getWantsCommit());
        if (due && backlog.getDirtyStripes() > 0) {
            CommitPass.Outcome left = pass.run(Progress.UNWATCHED);
            roundsToRetry = left.waiting() > 0 ? 1 : left.stuck().isEmpty() ? 0 : ROUNDS_AFTER_A_FAILED_MOVE;
        }
        knownLost = lost;
    }
}
