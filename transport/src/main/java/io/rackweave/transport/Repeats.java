package io.rackweave.transport;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Keeps a trouble that comes back at every retry to one line of the log in half a minute. */
public final class Repeats {
    private static final long PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final int MAX_LINES_A_PERIOD = 32;

    private final Map<String, Long> loggedAt = new HashMap<>();
    private final Ticker ticker;

    public Repeats(Ticker ticker) {
        this.ticker = ticker;
    }

    /** Whether to log this trouble now. */
    public synchronized boolean isDue(String trouble) {
        long now = ticker.nanos();
        loggedAt.values().removeIf(at -> now - at >= PERIOD_NANOS);
        return loggedAt.size() < MAX_LINES_A_PERIOD && loggedAt.putIfAbsent(trouble, now) == null;
    }
}
