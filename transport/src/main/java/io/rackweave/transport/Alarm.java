package io.rackweave.transport;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A timeout that is expected to be cancelled. The JDK wakes its timer's thread both to start and to cancel a virtual
 * thread's timed wait. This timer's thread sleeps on until the earliest time that it has heard of.
 */
public final class Alarm implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Alarm.class);
    private static final long NEVER = Long.MAX_VALUE;

    /** Each wake looks at every alarm, so many that are due close together share one. */
    private static final long LEAST_SLEEP_NANOS = 10_000_000;

    private static final long ORIGIN = System.nanoTime();
    private static final Set<Alarm> PENDING = ConcurrentHashMap.newKeySet();
    private static final AtomicLong WAKE_AT = new AtomicLong(NEVER);
    private static final Thread TIMER = Thread.ofPlatform()
            .name("alarms")
            .daemon()
            .inheritInheritableThreadLocals(false)
            .start(() -> ringForEver());

    private final long dueAt;
    private final Runnable action;

    private Alarm(long dueAt, Runnable action) {
        this.dueAt = dueAt;
        this.action = action;
    }

    /** The action must not block. It may run up to 10 ms late. */
    public static Alarm after(long nanos, Runnable action) {
        var alarm = new Alarm(now() + Math.min(nanos, NEVER / 2), action);
        PENDING.add(alarm);
        if (alarm.dueAt < WAKE_AT.get() && alarm.dueAt < WAKE_AT.getAndAccumulate(alarm.dueAt, Math::min)) {
            LockSupport.unpark(TIMER);
        }
        return alarm;
    }

    /** An action that has been found due may still run afterwards. */
    @Override
    public void close() {
        PENDING.remove(this);
    }

    private static long now() {
        return System.nanoTime() - ORIGIN;
    }

    private static void ringForEver() {
        while (true) {
            long left = WAKE_AT.get() - now();
            if (left > 0) LockSupport.parkNanos(Math.max(left, LEAST_SLEEP_NANOS));
            else findDue().forEach(Alarm::ring);
        }
    }

    private static List<Alarm> findDue() {
        // First, so that an alarm which the search misses sets the time by itself.
        WAKE_AT.set(NEVER);
        long now = now();
        long next = NEVER;
        List<Alarm> due = new ArrayList<>();
        for (Alarm alarm : PENDING) {
            if (alarm.dueAt > now) next = Math.min(next, alarm.dueAt);
            else due.add(alarm);
        }
        WAKE_AT.accumulateAndGet(next, Math::min);
        return due;
    }

    private void ring() {
        try {
            if (PENDING.remove(this)) action.run();
        } catch (RuntimeException | Error e) {
            LOG.error("A timeout's action failed", e);
        }
    }
}
