package io.rackweave.stripes;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Bounds the payload bytes that one node's requests hold at a time. */
public final class BufferBudget {
    /** Thrown when no room came free in time. */
    public static final class ExhaustedException extends IOException {
        ExhaustedException() {
            super("this node's buffers are all in use");
        }
    }

    /** Room that was taken. Closing gives it back, once. */
    public final class Share implements AutoCloseable {
        private final int bytes;
        private final AtomicBoolean returned = new AtomicBoolean();

        private Share(int bytes) {
            this.bytes = bytes;
        }

        @Override
        public void close() {
            if (returned.compareAndSet(false, true)) {
                room.release(bytes);
            }
        }
    }

    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private final int capacity;
    private final Semaphore room;

    public BufferBudget(long bytes) {
        capacity = Math.clamp(bytes, 1, Integer.MAX_VALUE);
        room = new Semaphore(capacity, true);
    }

    /** From 0 to 1. */
    public double shareInUse() {
        return 1 - (double) room.availablePermits() / capacity;
    }

    /** Waits for room. A caller must hold no other share, or all could end up waiting for each other. */
    public Share take(long bytes) throws IOException {
        int wanted = Math.clamp(bytes, 0, capacity);
        try {
            if (!room.tryAcquire(wanted, PATIENCE.toNanos(), TimeUnit.NANOSECONDS)) {
                throw new ExhaustedException();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for buffers");
        }
        return new Share(wanted);
    }

    /** Room for work that can wait, such as read-ahead: given only while nobody queues and a quarter stays free. */
    public @Nullable Share takeIfSpare(long bytes) {
        boolean spare = !room.hasQueuedThreads() && room.availablePermits() - bytes >= capacity / 4;
        return spare && room.tryAcquire((int) bytes) ? new Share((int) bytes) : null;
    }
}
