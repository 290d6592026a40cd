package io.rackweave.transport;

import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Frames that wait for a socket. They stay here as long as they can, because here they can still be withdrawn. */
final class Outbox {
    private final long maxBacklogBytes;
    private final Queue<Frame> urgent = new ArrayDeque<>();
    private final Queue<Frame> ordered = new ArrayDeque<>();
    private long backlogBytes;
    private boolean closed;

    Outbox(long maxBacklogBytes) {
        this.maxBacklogBytes = maxBacklogBytes;
    }

    /** Takes over the frame. False if the backlog is full. */
    synchronized boolean offer(Frame frame) {
        long weight = backlogWeight(frame);
        if (closed || (weight > 0 && backlogBytes >= maxBacklogBytes)) {
            frame.release();
            return closed;
        }
        backlogBytes += weight;
        boolean overtakes = frame.type() == Frame.Type.CREDIT || frame.type() == Frame.Type.CANCEL;
        return (overtakes ? urgent : ordered).add(frame);
    }

    synchronized @Nullable Frame poll() {
        Frame frame = urgent.isEmpty() ? ordered.poll() : urgent.poll();
        if (frame != null) backlogBytes -= backlogWeight(frame);
        return frame;
    }

    synchronized boolean isEmpty() {
        return urgent.isEmpty() && ordered.isEmpty();
    }

    /** See {@link Link#withdraw}. */
    synchronized boolean withdraw(long id) {
        boolean unheard = false;
        for (Iterator<Frame> frames = ordered.iterator(); frames.hasNext(); ) {
            Frame frame = frames.next();
            if (frame.id() != id) continue;
            frames.remove();
            backlogBytes -= backlogWeight(frame);
            frame.release();
            if (frame.type() == Frame.Type.CALL) return true;
            unheard |= frame.type().opens();
        }
        return unheard;
    }

    synchronized void close() {
        closed = true;
        for (Frame frame = poll(); frame != null; frame = poll()) frame.release();
    }

    /** A stream's data is bounded by its window instead, so a stream under way is never refused. */
    private static long backlogWeight(Frame frame) {
        return frame.type().opens() || frame.type() == Frame.Type.REPLY ? frame.weight() : 0;
    }
}
