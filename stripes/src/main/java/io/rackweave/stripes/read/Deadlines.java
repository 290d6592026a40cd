package io.rackweave.stripes.read;

/**
 * When a piece counts as late, which is worth a hedge if bytes can be spared, and when as stalled, which always is.
 *
 * @param silenceNanos how long its node may go without answering anything
 */
record Deadlines(long sentAt, long lateAt, long stuckAt, long silenceNanos) {
    /** Longer than a collector's pause or a lost packet, and short enough to get around a node within a second. */
    static final long GRACE_NANOS = 500_000_000;

    private static final long JITTER_NANOS = 20_000_000;
    /** A chain that stalls does not say where, so gathering may meet the same node, and both waits add up. */
    private static final long CHAIN_GRACE_NANOS = 200_000_000;

    static Deadlines ofCall(PeerMeter.Sent sent, Cost cost, Norms norms) {
        double usual = sent.bytes() >= PeerMeter.BULK_BYTES ? norms.bulkNanos() : 0;
        long expected = (long) Math.max(usual, cost.nanosFor(sent.queuedBytes() + sent.bytes()));
        return new Deadlines(
                sent.at(),
                sent.at() + 3 * expected + JITTER_NANOS,
                sent.at() + 4 * expected + 2 * GRACE_NANOS,
                (long) cost.nanosFor(sent.bytes()) + GRACE_NANOS);
    }

    static Deadlines ofChain(long now, double predictedNanos) {
        long patience = (long) (1.5 * predictedNanos) + CHAIN_GRACE_NANOS;
        return new Deadlines(now, now + patience, now + patience, patience);
    }

    boolean isLate(long now) {
        return now - lateAt > 0;
    }

    /** A node with a long queue keeps answering other calls. A frozen one does not, and a hung disk loses this one. */
    boolean isStalled(long nodeAnsweredAt, long now) {
        return silentFor(nodeAnsweredAt, now) > silenceNanos || now - stuckAt > 0;
    }

    long silentFor(long nodeAnsweredAt, long now) {
        return Math.min(now - sentAt, now - nodeAnsweredAt);
    }
}
