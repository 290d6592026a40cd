package io.rackweave.transport;

import io.rackweave.config.NodeId;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says why connections are refused, without repeating itself at every retry. */
final class RefusalLog {
    private static final Logger LOG = LoggerFactory.getLogger(RefusalLog.class);

    private final NodeId self;
    private final Repeats repeats;

    RefusalLog(NodeId self, Ticker ticker) {
        this.self = self;
        this.repeats = new Repeats(ticker);
    }

    void report(String other, String reason) {
        if (isDue(other)) LOG.warn("Node {} cannot talk with {}: {}", self, other, reason);
    }

    boolean isDue(String other) {
        return repeats.isDue(other);
    }
}
