package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.move.DiskId;
import io.rackweave.repair.move.DiskSpace;
import io.rackweave.repair.move.Evacuation;
import io.rackweave.repair.recovery.RecoveryEstimate;
import io.rackweave.stripes.ClusterHealth;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts and runs drains. A node is draining for as long as its job runs, so cancelling that puts it back to work. */
public record Drains(
        Registry registry, ClusterHealth health, RaftNode raft, RepairService repair, LogLeader log, Vacancy vacancy) {
    public static final String KIND = "drain";

    /** A drain that the cluster cannot bear. The message says what is missing. */
    public static final class RefusedDrain extends IOException {
        RefusedDrain(NodeId node, String reason) {
            super("Node %s cannot be drained: %s".formatted(node, reason));
        }
    }

    /** What draining would do now. {@code rebuilding} is the cost of the chunks that cannot be read from the node. */
    public record Forecast(Evacuation.Forecast evacuation, Optional<RecoveryEstimate> rebuilding) {}

    private static final Logger LOG = LoggerFactory.getLogger(Drains.class);
    private static final Duration JOIN_POLL = Duration.ofMillis(100);
    private static final int JOIN_POLLS = 100;

    /** Gives the nodes that were started a moment ago the time to finish joining. */
    public Topology settledTopology() throws IOException {
        for (int polls = 0; ; polls++) {
            Topology topology = registry.current();
            if (polls == JOIN_POLLS
                    || (registry.roster().revision() > 0
                            && topology.nodeIds().stream()
                                    .noneMatch(
                                            node -> topology.state(node) == NodeState.JOINING && health.isUp(node)))) {
                return topology;
            }
            LockSupport.parkNanos(JOIN_POLL.toNanos());
        }
    }

    /** Changes nothing, and throws {@link RefusedDrain} as {@link #start} would. */
    public Forecast forecast(NodeId node) throws IOException {
        requireBearable(health.topology(), node);
        Evacuation.Forecast evacuation = evacuation(node).forecast();
        Optional<RecoveryEstimate> rebuilding = health.isUp(node)
                ? Optional.empty()
                : Optional.of(repair.recovery().estimate(node));
        if (evacuation.blocked() > 0) {
            throw new RefusedDrain(node, nowhereToGo(evacuation.blocked()));
        }
        return new Forecast(evacuation, rebuilding);
    }

    /** Returns the job that already runs, if there is one. */
    public JobRecord start(NodeId node, Optional<Rate> throttle) throws IOException {
        if (health.topology().isActive(node)) {
            forecast(node);
        }
        JobRecord job = repair.jobs().start(Jobs.name(KIND, node.value()), throttle, false);
        begin(node);
        return job;
    }

    public JobOutcome run(Job job) throws IOException, InterruptedException {
        try {
            begin(new NodeId(job.subject()));
        } catch (RefusedDrain e) {
            return JobOutcome.failed(String.valueOf(e.getMessage()));
        }
        return new Drain(this, job).run();
    }

    /** On the leader: undoes the drains that have ended unfinished, and repeats those that a late write has undone. */
    public void review() throws IOException {
        Topology topology = health.topology();
        for (NodeId node : topology.knownIds()) {
            if (topology.state(node) == NodeState.DRAINING) {
                // The job is looked up after the state, and was started before it.
                registry.setState(
                        node,
                        now -> now.state(node) == NodeState.DRAINING && !isRunning(node)
                                ? NodeState.ACTIVE
                                : now.state(node));
            } else if (topology.state(node) == NodeState.REMOVED
                    && health.isUp(node)
                    && !evacuation(node).remaining().isEmpty()
                    && !isRunning(node)) {
                LOG.warn("A node that had missed the removal of {} has given it chunks. It is drained again.", node);
                repair.jobs().start(Jobs.name(KIND, node.value()), Optional.empty(), true);
            }
        }
    }

    private boolean isRunning(NodeId node) throws IOException {
        return repair.jobs()
                .latest(Jobs.name(KIND, node.value()))
                .filter(job -> job.getState() == JobState.RUNNING)
                .isPresent();
    }

    /** The check is part of the change, so two drains that are each bearable cannot pass it together. */
    private void begin(NodeId node) throws IOException {
        registry.setState(node, now -> {
            if (now.state(node) == NodeState.REMOVED || now.state(node) == NodeState.DRAINING) {
                return now.state(node);
            }
            requireBearable(now, node);
            return NodeState.DRAINING;
        });
    }

    private void requireBearable(Topology topology, NodeId node) throws RefusedDrain {
        if (registry.roster().revision() == 0) {
            throw new RefusedDrain(node, "some nodes run a release whose members cannot change. Upgrade them first.");
        }
        Optional<String> missing =
                DrainCheck.shortfall(repair.cluster().config().with(topology), node);
        if (missing.isPresent()) {
            throw new RefusedDrain(node, missing.get());
        }
    }

    String nowhereToGo(long stripes) {
        List<NodeId> down = health.topology().activeIds().stream()
                .filter(node -> !health.isUp(node))
                .toList();
        return "%d stripes have no other node with room that keeps their tolerance. %s"
                .formatted(stripes, down.isEmpty() ? "Add a node or a disk." : "Start " + down + ", or add a node.");
    }

    Evacuation evacuation(NodeId node) {
        return new Evacuation(repair.tools(), this::disks, node);
    }

    /** The disks that can take chunks. */
    public List<DiskSpace> disks() {
        return health.freeBytes().keySet().stream()
                .flatMap(node -> health.lastReport(node).getDisksList().stream()
                        .map(disk -> new DiskSpace(
                                new DiskId(node, disk.getId()), disk.getUsedBytes(), disk.getFreeBytes())))
                .toList();
    }
}
