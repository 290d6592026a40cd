package io.rackweave.transport;

import io.rackweave.config.NodeId;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says why connections are refused, without repeating itself at every retry. */
final class RefusalLog {
    private static final Logger LOG = LoggerFactory.getLogger(RefusalLog.class);
    private static final long PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final int MAX_LINES_A_PERIOD = 32;

    private final Map<String, Long> loggedAt = new HashMap<>();
    private final NodeId self;
    private final Ticker ticker;

    RefusalLog(NodeId self, Ticker ticker) {
        this.self = self;
        this.ticker = ticker;
    }

    void report(String other, String reason) {
        if (isDue(other)) LOG.warn("Node {} cannot talk with {}: {}", self, other, reason);
    }

    synchronized boolean isDue(String other) {
        long now = ticker.nanos();
        loggedAt.values().removeIf(at -> now - at >= PERIOD_NANOS);
        return loggedAt.size() < MAX_LINES_A_PERIOD && loggedAt.putIfAbsent(other, now) == null;
    }
}
