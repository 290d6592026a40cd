package io.rackweave.transport;

import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Frames that wait for a socket. They stay here as long as they can, because here they can still be withdrawn.
 * Exchanges take turns, so a small call waits for one frame of each stream rather than for their whole windows.
 */
final class Outbox {
    private final long maxBacklogBytes;
    private final Queue<Frame> urgent = new ArrayDeque<>();
    private final LinkedHashMap<Long, Queue<Frame>> turns = new LinkedHashMap<>();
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
        if (frame.type() == Frame.Type.CREDIT || frame.type() == Frame.Type.CANCEL) return urgent.add(frame);
        return turns.computeIfAbsent(frame.id(), _ -> new ArrayDeque<>(2)).add(frame);
    }

    synchronized @Nullable Frame poll() {
        if (!urgent.isEmpty()) return urgent.remove();
        Map.Entry<Long, Queue<Frame>> turn = turns.pollFirstEntry();
        if (turn == null) return null;
        Frame frame = turn.getValue().remove();
        if (!turn.getValue().isEmpty()) turns.putLast(turn.getKey(), turn.getValue());
        backlogBytes -= backlogWeight(frame);
        return frame;
    }

    synchronized long backlogBytes() {
        return backlogBytes;
    }

    synchronized boolean isEmpty() {
        return urgent.isEmpty() && turns.isEmpty();
    }

    /** See {@link Link#withdraw}. */
    synchronized boolean withdraw(long id) {
        Queue<Frame> frames = turns.remove(id);
        if (frames == null) return false;
        for (Frame frame : frames) {
            backlogBytes -= backlogWeight(frame);
            frame.release();
        }
        return frames.element().type().opens();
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
