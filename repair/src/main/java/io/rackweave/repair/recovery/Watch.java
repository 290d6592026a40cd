package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.DiskName;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.repair.jobs.Jobs;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Starts recovery by itself: for a node or disk that stays away, for reported damage, and for narrow stripes. */
public final class Watch {
    /** How long a job that an operator cancelled is left, and the longest pause after one that did not help. */
    static final Duration RETRY_AFTER = Duration.ofHours(1);

    /** What failed a job may pass without a trace, as a broken link does. The pause doubles with each attempt. */
    private static final Duration FIRST_PAUSE = Duration.ofSeconds(15);

    /** What a job was started for. The same job is worth another try as soon as this differs. */
    private record Occasion(Map<NodeId, Set<Long>> disks, Set<NodeId> withRoom, long stripes) {}

    private record Attempt(Occasion occasion, long activeNanos, long pauseNanos) {}

    private final Tools tools;
    private final Jobs jobs;
    private final InstantSource clock;
    private final Map<DiskName, Long> missingSince = new HashMap<>();
    private final Map<JobName, Attempt> attempts = new HashMap<>();

    public Watch(Tools tools, Jobs jobs, InstantSource clock) {
        this.tools = tools;
        this.jobs = jobs;
        this.clock = clock;
    }

    /** To be called regularly on the leader, from one thread. */
    public void look() throws IOException {
        Optional<Duration> patience = tools.cluster().config().recovery().autoAfter();
        if (patience.isEmpty()) {
            return;
        }
        Outlook outlook = tools.outlook();
        for (NodeId node : overdue(outlook, patience.get())) {
            start(Jobs.name(Recovery.RECOVER, node.value()), outlook, 0);
        }
        // A recovery takes these stripes along, and a second job would get round its pause and its throttle.
        List<String> running =
                jobs.running().stream().map(job -> job.getName().getKind()).toList();
        if (running.contains(Recovery.RECOVER)) {
            return;
        }
        if (!running.contains(Recovery.REPAIR)) {
            startIfAny(Recovery.REPAIR, outlook, tools.index().count(Recovery.DAMAGED));
        }
        if (!running.contains(Recovery.REENCODE)
                && outlook.config().storageClasses().values().stream()
                        .anyMatch(storageClass -> Triage.fitsInFull(storageClass, outlook, tools.random()))) {
            startIfAny(Recovery.REENCODE, outlook, tools.index().count(Recovery.NARROW));
        }
    }

    private Set<NodeId> overdue(Outlook outlook, Duration patience) throws IOException {
        List<DiskName> missing = tools.index().disks().stream()
                .filter(disk -> !outlook.disks()
                        .getOrDefault(new NodeId(disk.getNode()), Set.of())
                        .contains(disk.getDisk()))
                .toList();
        missingSince.keySet().retainAll(new HashSet<>(missing));
        // Not the time of day, which may be set back by any amount.
        long now = tools.ticker().nanos();
        Set<NodeId> overdue = new TreeSet<>();
        for (DiskName disk : missing) {
            var node = new NodeId(disk.getNode());
            long since = missingSince.computeIfAbsent(
                    disk, _ -> now - tools.cluster().downFor(node).toNanos());
            if (!outlook.awaited().contains(node) && now - since >= patience.toNanos()) {
                overdue.add(node);
            }
        }
        return overdue;
    }

    private void startIfAny(String kind, Outlook outlook, long stripes) throws IOException {
        if (stripes > 0) {
            start(Jobs.name(kind, ""), outlook, stripes);
        } else {
            attempts.remove(Jobs.name(kind, ""));
        }
    }

    private void start(JobName name, Outlook outlook, long stripes) throws IOException {
        var occasion = new Occasion(outlook.disks(), outlook.freeBytes().keySet(), stripes);
        JobRecord last = jobs.latest(name).orElse(null);
        JobState state = last == null ? JobState.DONE : last.getState();
        long now = tools.ticker().nanos();
        if (state == JobState.RUNNING) {
            attempts.computeIfPresent(name, (_, running) -> new Attempt(running.occasion, now, running.pauseNanos));
            return;
        }
        if (last != null
                && state == JobState.CANCELLED
                && Math.abs(clock.millis() - last.getEndedMillis()) < RETRY_AFTER.toMillis()) {
            return;
        }
        // Finished repairs leave nothing behind, so damage after one is new, whatever its count.
        boolean isNew = state == JobState.DONE && !name.getKind().equals(Recovery.REENCODE);
        long pause = FIRST_PAUSE.toNanos();
        Attempt before = attempts.get(name);
        if (!isNew && before != null && before.occasion.equals(occasion)) {
            if (now - before.activeNanos < before.pauseNanos) {
                return;
            }
            pause = Math.min(2 * before.pauseNanos, RETRY_AFTER.toNanos());
        }
        jobs.start(name, outlook.config().recovery().throttle(), true);
        attempts.put(name, new Attempt(occasion, now, pause));
    }
}
