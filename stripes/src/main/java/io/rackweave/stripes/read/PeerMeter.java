package io.rackweave.stripes.read;

import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Times the calls to one peer: small ones give its cost per call, and large ones its cost per byte. */
final class PeerMeter {
    /** A call that is under way, and the state of the peer's queue when it was sent. */
    record Sent(int bytes, long at, long queuedBytes, long deliveredBefore, long busySince) {}

    static final int BULK_BYTES = 16 * 1024;

    private static final long PROBE_PAUSE_NANOS = 1_000_000_000;
    private static final long LONGEST_PROBE_PAUSE_NANOS = 8 * PROBE_PAUSE_NANOS;
    private static final long RELAPSE_NANOS = 10 * PROBE_PAUSE_NANOS;

    private final Gauge calls = new Gauge();
    private final Gauge bytes = new Gauge();
    private int callsInFlight;
    private long bytesInFlight;
    private long delivered;
    private long probePause = PROBE_PAUSE_NANOS;
    private long probedAt;
    private long recoveredAt;
    private volatile long answeredAt;
    private volatile boolean silent;

    PeerMeter(long now) {
        answeredAt = now;
        probedAt = now - LONGEST_PROBE_PAUSE_NANOS;
        recoveredAt = now - RELAPSE_NANOS;
    }

    Gauge.@Nullable Reading calls(long now) {
        return calls.read(now);
    }

    Gauge.@Nullable Reading bytes(long now) {
        return bytes.read(now);
    }

    /** Whether it stalled or could not be reached, and has not answered since. */
    boolean isSilent() {
        return silent;
    }

    void markSilent() {
        silent = true;
    }

    long answeredAt() {
        return answeredAt;
    }

    boolean isSlow(long now) {
        return isSlow(calls(now)) || isSlow(bytes(now));
    }

    private static boolean isSlow(Gauge.@Nullable Reading reading) {
        return reading != null && reading.slow();
    }

    synchronized Sent send(int length, long now) {
        // As in BBR, a rate is taken over all that the peer delivered while the call was out, from the delivery before
        // it. Replies that reach us in a bunch then cannot make a link look faster than it is.
        Sent sent = new Sent(length, now, bytesInFlight, delivered, callsInFlight == 0 ? now : answeredAt);
        callsInFlight++;
        bytesInFlight += length;
        return sent;
    }

    /** Returns whether a reading changed. */
    synchronized boolean deliver(Sent sent, Norms norms, long now) {
        answered(sent, now);
        delivered += sent.bytes;
        boolean wasSlow = isSlow(now);
        boolean changed = measure(sent, norms, now);
        if (wasSlow && !isSlow(now)) {
            recoveredAt = now;
        } else if (!wasSlow && isSlow(now)) {
            // A link that allows bursts passes a probe and fails real load, so each relapse earns a longer pause.
            probePause = now - recoveredAt < RELAPSE_NANOS
                    ? Math.min(2 * probePause, LONGEST_PROBE_PAUSE_NANOS)
                    : PROBE_PAUSE_NANOS;
        }
        return changed;
    }

    private boolean measure(Sent sent, Norms norms, long now) {
        long nanos = now - sent.at;
        if (sent.bytes >= BULK_BYTES) {
            double perByte = (double) Math.max(1, now - sent.busySince) / (delivered - sent.deliveredBefore);
            return bytes.add(perByte, norms.isSlowBulk(perByte, nanos), sent.at, now);
        }
        boolean behindBulk = sent.queuedBytes > 8L * BULK_BYTES;
        return !behindBulk && calls.add((double) Math.max(1, nanos), norms.isSlowCall(nanos), sent.at, now);
    }

    /** With bytes or without. */
    synchronized void answered(Sent sent, long now) {
        forget(sent);
        answeredAt = now;
        silent = false;
    }

    synchronized void lose(Sent sent) {
        forget(sent);
        silent = true;
    }

    private void forget(Sent sent) {
        callsInFlight--;
        bytesInFlight -= sent.bytes;
    }

    /**
     * Grants one caller the next probe, if the pause since the last one and since {@code lastNews} is over. The
     * condition is asked last, with the nanoseconds for which the probe has been due.
     */
    synchronized boolean claimProbe(long lastNews, long now, LongPredicate affordable) {
        long overdue = Math.min(now - lastNews, now - probedAt) - (silent ? PROBE_PAUSE_NANOS : probePause);
        if (overdue < 0 || callsInFlight > 0 || !affordable.test(overdue)) {
            return false;
        }
        probedAt = now;
        return true;
    }
}
