package io.rackweave.chunkstore;

import io.rackweave.chunkstore.DiskQueue.Kind;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Decides from a disk's running calls whether it hangs, and when it is back. It does no I/O and is not thread-safe.
 *
 * <p>It counts the ticks of a timer and reads no clock. A process that was paused or starved has missed its ticks too,
 * so that time is not held against the disk.
 */
final class HangDetector {
    static final Duration TICK = Duration.ofMillis(250);

    /** For a call during which the disk completes no other of its sort: no read for a read, no sync for a write. */
    static final int TIMEOUT_TICKS = 20;

    /** For any call, however many others the disk completes. */
    static final int MAX_TIMEOUT_TICKS = 60;

    private static final int IDLE_PROBE_TICKS = 20;
    private static final int SLOW_WRITE_TICKS = 4;
    private static final int RELAPSE_TICKS = 240;
    private static final int MIN_HOLD_TICKS = 8;
    private static final int MAX_HOLD_TICKS = 120;

    private record Call(Kind kind, long began) {}

    private final Map<Object, Call> running = new HashMap<>();
    private long now;
    private long lastRead;
    private long lastSync;
    private long lastEnd;
    private long probeBegan = -IDLE_PROBE_TICKS;
    private boolean probing;
    private boolean hung;
    private boolean probeIsTrial;
    private long cameBack = -RELAPSE_TICKS;
    private long holdTicks;

    /** Notes that a thread has begun a call, or a new step of the call that it is in. */
    void begin(Object thread, Kind kind) {
        running.put(thread, new Call(kind, now));
    }

    void nextStep(Object thread) {
        running.computeIfPresent(thread, (_, call) -> new Call(call.kind(), now));
    }

    void end(Object thread, boolean succeeded) {
        Call call = running.remove(thread);
        lastEnd = now;
        // Look-ups and buffered writes are mostly served from memory, so they say nothing of the device.
        if (succeeded && call != null && call.kind() == Kind.READ) {
            lastRead = now;
        } else if (succeeded && call != null && call.kind() == Kind.SYNC) {
            lastSync = now;
        }
    }

    boolean isRunning(Object thread) {
        return running.containsKey(thread);
    }

    boolean isIdle() {
        return running.isEmpty();
    }

    boolean isHung() {
        return hung;
    }

    /** Returns true if the disk has just been found to hang. */
    boolean tick() {
        now++;
        if (hung || running.values().stream().noneMatch(this::isOverdue)) {
            return false;
        }
        hung = true;
        probeIsTrial = false;
        // A disk that keeps relapsing stays out for longer each time, so that it does not flap.
        holdTicks = now - cameBack < RELAPSE_TICKS ? Math.clamp(2 * holdTicks, MIN_HOLD_TICKS, MAX_HOLD_TICKS) : 0;
        return true;
    }

    private boolean isOverdue(Call call) {
        long progress = call.kind().writes() ? lastSync : lastRead;
        return now - Math.max(call.began(), progress) >= TIMEOUT_TICKS || now - call.began() >= MAX_TIMEOUT_TICKS;
    }

    /**
     * Says whether a probe is due, which the caller must then run and report to {@link #endProbe}. A hung disk is
     * probed once all its calls have returned, so that no late write can overtake a new one.
     */
    boolean beginProbe(boolean alsoWhileSound) {
        boolean due = hung ? running.isEmpty() && now - lastEnd >= holdTicks : alsoWhileSound && lacksEvidence();
        if (probing || !due) {
            return false;
        }
        probing = true;
        probeIsTrial = hung;
        probeBegan = now;
        return true;
    }

    /** A probe finds a hang on an idle disk, and shows that a disk with one long write is still at work. */
    private boolean lacksEvidence() {
        long quiet = now - Math.max(lastSync, probeBegan);
        return quiet >= IDLE_PROBE_TICKS
                || (quiet >= SLOW_WRITE_TICKS
                        && running.values().stream()
                                .anyMatch(call -> call.kind().writes() && now - call.began() >= SLOW_WRITE_TICKS));
    }

    /** Returns true if the disk is now back. A probe that fails in time is an answer too. */
    boolean endProbe() {
        probing = false;
        if (!probeIsTrial || now - probeBegan >= TIMEOUT_TICKS) {
            return false;
        }
        hung = false;
        cameBack = now;
        return true;
    }
}
