package io.rackweave.s3.http;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.protocol.S3Error;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Hands a body's buffers from the event loop to the request's thread, and says when the socket should pause. */
public final class InboundQueue {
    /** A client earns this much waiting for each byte, so one that stays under 1,000 bytes a second runs out. */
    static final long NANOS_PER_BYTE = 1_000_000;

    /** Charged for each buffer, so that a flood of tiny ones fills the window too. */
    private static final int BUFFER_OVERHEAD = 256;

    /** A piece is a slice that keeps its whole read buffer alive, so smaller ones are copied when they have to queue. */
    private static final int SMALL_BYTES = 4 << 10;

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private final Deque<ByteBuf> buffers = new ArrayDeque<>(4);
    private final Runnable resume;
    private final long maxPatienceNanos;

    private long patienceNanos;
    private long queuedBytes;
    private boolean paused;
    private @Nullable S3Error failure;
    private volatile boolean complete;

    public InboundQueue(Duration stallTimeout, Runnable resume) {
        this.maxPatienceNanos = stallTimeout.toNanos();
        this.patienceNanos = maxPatienceNanos;
        this.resume = resume;
    }

    /** Takes over the buffer. */
    public void offer(ByteBuf buffer, boolean last) {
        lock.lock();
        try {
            if (failure == null && buffer.isReadable()) {
                queuedBytes += buffer.readableBytes() + BUFFER_OVERHEAD;
                buffers.add(buffers.isEmpty() || buffer.readableBytes() >= SMALL_BYTES ? buffer : copyOf(buffer));
            } else {
                buffer.release();
            }
            if (last) complete = true;
            changed.signal();
        } finally {
            lock.unlock();
        }
    }

    private static ByteBuf copyOf(ByteBuf slice) {
        try {
            return slice.alloc().directBuffer(slice.readableBytes()).writeBytes(slice);
        } finally {
            slice.release();
        }
    }

    /** If this says yes, {@code resume} runs once the queue has been emptied. */
    public boolean pausesAt(int windowBytes) {
        lock.lock();
        try {
            if (queuedBytes >= windowBytes) paused = true;
            return paused && failure == null;
        } finally {
            lock.unlock();
        }
    }

    /** Whether the whole body has come off the socket, so that what follows is the next request. */
    public boolean isComplete() {
        return complete;
    }

    /** Drops what is queued and whatever still comes. A reader gets an error, never the end. */
    public void abandon() {
        lock.lock();
        try {
            fail(S3Error.INCOMPLETE_BODY);
        } finally {
            lock.unlock();
        }
    }

    public @Nullable ByteBuf take() {
        lock.lock();
        try {
            awaitInput();
            if (failure != null) throw failure.exception();
            ByteBuf buffer = buffers.poll();
            if (buffer == null) return null;
            queuedBytes -= buffer.readableBytes() + BUFFER_OVERHEAD;
            patienceNanos = Math.min(maxPatienceNanos, patienceNanos + buffer.readableBytes() * NANOS_PER_BYTE);
            if (paused && buffers.isEmpty()) {
                paused = false;
                resume.run();
            }
            return buffer;
        } finally {
            lock.unlock();
        }
    }

    private void awaitInput() {
        try {
            while (buffers.isEmpty() && !complete && failure == null) {
                if (patienceNanos <= 0) fail(S3Error.REQUEST_TIMEOUT);
                else patienceNanos = changed.awaitNanos(patienceNanos);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            fail(S3Error.SERVICE_UNAVAILABLE);
        }
    }

    private void fail(S3Error error) {
        if (failure == null) failure = error;
        while (!buffers.isEmpty()) buffers.remove().release();
        queuedBytes = 0;
        changed.signal();
    }
}
