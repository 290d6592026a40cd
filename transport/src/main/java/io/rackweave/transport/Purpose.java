package io.rackweave.transport;

/**
 * Why bytes travel. Traffic is counted by it, and it picks the connection, so bulk never delays a heartbeat. The order
 * gives the codes on the wire: add new purposes at the end.
 */
public enum Purpose {
    WRITE(Lane.FOREGROUND),
    READ(Lane.FOREGROUND),
    APPEND(Lane.FOREGROUND),
    COMMIT(Lane.BACKGROUND),
    REPAIR(Lane.BACKGROUND),
    REWRITE(Lane.BACKGROUND),
    SCRUB(Lane.BACKGROUND),
    METADATA(Lane.CONTROL),
    CONTROL(Lane.CONTROL),
    /** Reads that no client waits for, to learn whether an avoided node has recovered. */
    PROBE(Lane.FOREGROUND),
    /** Chunks that a drain or a rebalance copies. */
    MOVE(Lane.BACKGROUND);

    /** Two nodes share one connection for each lane. */
    public enum Lane {
        CONTROL,
        FOREGROUND,
        BACKGROUND
    }

    private final Lane lane;

    Purpose(Lane lane) {
        this.lane = lane;
    }

    public Lane lane() {
        return lane;
    }
}
