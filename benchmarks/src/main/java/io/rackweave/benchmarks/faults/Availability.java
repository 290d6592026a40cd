package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeId;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Judges the promise that clients of live nodes see no error later than 10 s after a fault. A node is not live while
 * it is dead, frozen, on a hung disk or cut off from the majority, nor until it says that it is ready again. The end of a fault excuses
 * nothing. Times are nanoseconds of one clock. Thread-safe.
 */
final class Availability {
    static final Duration GRACE = Duration.ofSeconds(10);

    /** No answer for this long is never excused, or a request could hang from one fault to the next. */
    static final Duration PATIENCE = GRACE.multipliedBy(2);

    /**
     * The operations so far.
     *
     * @param underOldFaults those at live nodes while a fault went on that no longer excused an error
     * @param latestError how long after a fault the latest error at a live node came
     * @param slowest answer of a live node
     */
    record Tally(
            long answered,
            long underOldFaults,
            long slowDowns,
            long errorsAtLiveNodes,
            long errorsElsewhere,
            Duration latestError,
            Duration slowest) {}

    private final Set<NodeId> away = new HashSet<>();
    private final Map<NodeId, Long> backAt = new HashMap<>();
    private long lastFaultAt;
    private int faultsInForce;
    private int overloadsInForce;
    private long lastOverloadEndedAt;
    private long slowDowns;
    private long answered;
    private long underOldFaults;
    private long errorsAtLiveNodes;
    private long errorsElsewhere;
    private long latestError;
    private long slowest;

    Availability(long now) {
        lastFaultAt = now - GRACE.toNanos();
        lastOverloadEndedAt = lastFaultAt;
    }

    synchronized void faultBegins(long now) {
        lastFaultAt = now;
        faultsInForce++;
    }

    synchronized void faultEnds() {
        faultsInForce--;
    }

    /** More is asked of the cluster than it can do, because of the load or because it has been slowed down. */
    synchronized void overloadBegins() {
        overloadsInForce++;
    }

    synchronized void overloadEnds(long now) {
        overloadsInForce--;
        lastOverloadEndedAt = now;
    }

    /** SlowDown is no error under overload, nor while its backlog drains. Counts the answer if it is allowed. */
    synchronized boolean allowsSlowDown(long now) {
        boolean allowed = overloadsInForce > 0 || now - lastOverloadEndedAt < GRACE.toNanos();
        if (allowed) slowDowns++;
        return allowed;
    }

    synchronized void leaves(NodeId node) {
        away.add(node);
    }

    synchronized void returns(NodeId node, long now) {
        away.remove(node);
        backAt.put(node, now);
    }

    synchronized boolean isLive(NodeId node) {
        return !away.contains(node);
    }

    synchronized void answered(NodeId node, long call, long end) {
        answered++;
        if (!wasLiveSince(node, call)) return;
        slowest = Math.max(slowest, end - call);
        if (faultsInForce > 0 && end - lastFaultAt > GRACE.toNanos()) underOldFaults++;
    }

    /** Counts an error, and says whether it breaks the promise. */
    synchronized boolean failed(NodeId node, long call, long end) {
        if (!wasLiveSince(node, call)) {
            errorsElsewhere++;
            return false;
        }
        errorsAtLiveNodes++;
        latestError = Math.max(latestError, end - lastFaultAt);
        return end - lastFaultAt > GRACE.toNanos() || end - call >= PATIENCE.toNanos();
    }

    private boolean wasLiveSince(NodeId node, long call) {
        return isLive(node) && call - backAt.getOrDefault(node, call) >= 0;
    }

    synchronized Tally tally() {
        return new Tally(
                answered,
                underOldFaults,
                slowDowns,
                errorsAtLiveNodes,
                errorsElsewhere,
                Duration.ofNanos(latestError),
                Duration.ofNanos(slowest));
    }
}
