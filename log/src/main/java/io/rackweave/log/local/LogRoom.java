package io.rackweave.log.local;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The limit on a log's size. When commits fall behind, writers wait here. */
final class LogRoom {
    private final long limit;
    private final Duration patience;
    private long used;

    LogRoom(long limit, Duration patience) {
        this.limit = limit;
        this.patience = patience;
    }

    synchronized void take(long bytes) throws IOException {
        long deadline = System.nanoTime() + patience.toNanos();
        try {
            while (used + bytes > limit) {
                long left = deadline - System.nanoTime();
                if (left <= 0) {
                    throw new IOException("the log is full, and commits are not making room");
                }
                TimeUnit.NANOSECONDS.timedWait(this, left);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for room in the log");
        }
        used += bytes;
    }

    synchronized boolean tryTake(long bytes) {
        if (used + bytes > limit) {
            return false;
        }
        used += bytes;
        return true;
    }

    synchronized void takeRegardless(long bytes) {
        used += bytes;
    }

    synchronized void give(long bytes) {
        used -= bytes;
        notifyAll();
    }

    synchronized boolean isUnused() {
        return used == 0;
    }

    synchronized boolean isHalfFull() {
        return used >= limit / 2;
    }
}
