package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.MemberRecord;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.move.Departure;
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
    /** A drain that the cluster cannot bear. The message says what is missing. */
    public static final class RefusedDrain extends IOException {
        RefusedDrain(Departure departure, String reason) {
            super("Cannot drain %s: %s".formatted(departure, reason));
        }
    }

    /** What draining would do now. {@code rebuilding} is the cost of the chunks that cannot be read from the node. */
    public record Forecast(Evacuation.Forecast evacuation, Optional<RecoveryEstimate> rebuilding) {}

    private static final Logger LOG = LoggerFactory.getLogger(Drains.class);
    private static final Duration JOIN_POLL = Duration.ofMillis(100);
    private static final int JOIN_POLLS = 100;
    private static final Duration NEWS_POLL = Duration.ofMillis(250);
    private static final Duration NEWS_PATIENCE = Duration.ofMinutes(2);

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

    public void register() {
        for (String kind : List.of(DrainName.NODE, DrainName.RACK, DrainName.DISK)) {
            repair.register(kind, job -> run(Jobs.name(kind, job.subject()), job));
        }
    }

    /** Changes nothing, and throws {@link RefusedDrain} as {@link #start} would. */
    public Forecast forecast(JobName name) throws IOException {
        Departure departure = DrainName.departure(name, health.topology());
        requireBearable(health.topology(), departure);
        Evacuation.Forecast evacuation = evacuation(departure).forecast();
        if (evacuation.blocked() > 0) {
            throw new RefusedDrain(departure, nowhereToGo(evacuation.blocked()));
        }
        NodeId first = departure.nodes().getFirst();
        boolean oneDeadNode = name.getKind().equals(DrainName.NODE) && !health.isUp(first);
        return new Forecast(
                evacuation, oneDeadNode ? Optional.of(repair.recovery().estimate(first)) : Optional.empty());
    }

    /** Returns the job that already runs, if there is one. */
    public JobRecord start(JobName name, Optional<Rate> throttle) throws IOException {
        if (!isRunning(name)) {
            forecast(name);
        }
        JobRecord job = repair.jobs().start(name, throttle, false);
        begin(DrainName.departure(name, health.topology()));
        return job;
    }

    private JobOutcome run(JobName name, Job job) throws IOException, InterruptedException {
        Departure departure = DrainName.departure(name, registry.current());
        try {
            begin(departure);
        } catch (RefusedDrain e) {
            return JobOutcome.failed(String.valueOf(e.getMessage()));
        }
        return new Drain(this, departure, job).run();
    }

    /**
     * On the leader: undoes the drains that have ended unfinished, and repeats those that a late write has undone. A job
     * is looked up after the state that it explains, and was started before that was set.
     */
    public void review() throws IOException {
        Topology topology = health.topology();
        for (NodeId node : topology.knownIds()) {
            if (topology.state(node) == NodeState.DRAINING) {
                registry.setStates(
                        List.of(node),
                        (_, now) -> now.state(node) == NodeState.DRAINING
                                        && !isRunning(DrainName.of(node))
                                        && !isRunning(DrainName.of(now.rackOf(node)))
                                ? NodeState.ACTIVE
                                : now.state(node));
            } else if (topology.state(node) == NodeState.REMOVED
                    && health.isUp(node)
                    && !evacuation(Departure.of(List.of(node))).remaining().isEmpty()
                    && !isRunning(DrainName.of(node))) {
                LOG.warn("A node that had missed the removal of {} has given it chunks. It is drained again.", node);
                repair.jobs().start(DrainName.of(node), Optional.empty(), true);
            }
        }
        for (MemberRecord member : registry.roster().members().getMembersList()) {
            var node = new NodeId(member.getId());
            for (long disk : member.getRetiredDisksList()) {
                registry.setRetired(node, disk, () -> staysRetired(node, disk));
            }
        }
    }

    /** A drained disk is forgotten once its node has started without it. */
    private boolean staysRetired(NodeId node, long disk) throws IOException {
        JobState state = repair.jobs()
                .latest(DrainName.of(node, disk))
                .map(JobRecord::getState)
                .orElse(JobState.CANCELLED);
        boolean takenOut = health.isUp(node)
                ? !health.isUsable(node, disk) && health.diskAwayFor(node).isEmpty()
                : health.topology().state(node) == NodeState.REMOVED;
        return state == JobState.RUNNING || (state == JobState.DONE && !takenOut);
    }

    private boolean isRunning(JobName name) throws IOException {
        return repair.jobs()
                .latest(name)
                .filter(job -> job.getState() == JobState.RUNNING)
                .isPresent();
    }

    /** The check is part of the change, so two drains that are each bearable cannot pass it together. */
    private void begin(Departure departure) throws IOException {
        if (!departure.isWholeNodes()) {
            registry.setRetired(departure.nodes().getFirst(), departure.disk(), () -> true);
            return;
        }
        registry.setStates(departure.nodes(), (node, now) -> {
            if (now.state(node) == NodeState.REMOVED || now.state(node) == NodeState.DRAINING) {
                return now.state(node);
            }
            requireBearable(now, departure);
            return NodeState.DRAINING;
        });
    }

    private void requireBearable(Topology topology, Departure departure) throws RefusedDrain {
        Optional<String> missing = departure.isWholeNodes()
                ? DrainCheck.shortfall(repair.cluster().config().with(topology), departure.nodes())
                : Optional.empty();
        if (missing.isPresent()) {
            throw new RefusedDrain(departure, missing.get());
        }
    }

    /** Returns the nodes that are up and still have an older list of members after a long wait. */
    List<NodeId> awaitEveryoneKnows(Job job) throws InterruptedException {
        long revision = registry.roster().revision();
        for (long polls = NEWS_PATIENCE.dividedBy(NEWS_POLL); ; polls--) {
            List<NodeId> behind = health.topology().knownIds().stream()
                    .filter(other ->
                            health.isUp(other) && health.lastReport(other).getMembersRevision() < revision)
                    .toList();
            if (behind.isEmpty() || polls == 0) {
                return behind;
            }
            job.say("Waiting for " + behind + " to hear of the change.");
            job.sleep(NEWS_POLL);
        }
    }

    String nowhereToGo(long stripes) {
        List<NodeId> down = health.topology().activeIds().stream()
                .filter(node -> !health.isUp(node))
                .toList();
        return "%d stripes have no other disk with room that keeps their tolerance. %s"
                .formatted(stripes, down.isEmpty() ? "Add a node or a disk." : "Start " + down + ", or add a node.");
    }

    Evacuation evacuation(Departure departure) {
        return new Evacuation(repair.tools(), this::disks, departure);
    }

    /** The disks that can take chunks. */
    public List<DiskSpace> disks() {
        return health.freeBytes().keySet().stream()
                .flatMap(node -> health.lastReport(node).getDisksList().stream()
                        .filter(disk -> !registry.roster().isRetired(node, disk.getId()))
                        .map(disk -> new DiskSpace(
                                new DiskId(node, disk.getId()), disk.getUsedBytes(), disk.getFreeBytes())))
                .toList();
    }
}
