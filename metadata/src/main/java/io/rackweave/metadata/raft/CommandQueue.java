package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/**
 * The commands that wait for a Raft entry, and the choice of those that go into the next one. Not thread-safe.
 *
 * <p>Every voter applies an entry in one go, so whatever comes next waits for all of its work. Light and heavy commands
 * therefore wait apart, and take turns at filling an entry. A light command then waits for one heavy entry at most,
 * however long the heavy backlog is, and heavy commands still get every second entry.
 */
final class CommandQueue {
    /** An entry is larger only when it holds one large command. */
    static final int ENTRY_BYTES = 256 << 10;

    /** The work of an entry of light commands, as {@link StateLogic#rowsOf} estimates it. */
    static final int ENTRY_ROWS = 8_000;

    /** Less, because this is what a light command may have to wait for. One command may exceed it. */
    static final int HEAVY_ENTRY_ROWS = ENTRY_ROWS / 2;

    static final int MAX_LIGHT_ROWS = 200;

    /** For each of the two kinds, so that a backlog of one never shuts out the other. */
    static final int MAX_QUEUED_ROWS = 32 * ENTRY_ROWS;

    static final int MAX_QUEUED_BYTES = 16 << 20;

    /** Half the time that a caller waits, so that it hears a clear refusal instead of nothing. */
    static final Duration MAX_WAIT = LeaderClient.PATIENCE.dividedBy(2);

    /** A command's tag and length in an entry. */
    private static final int FRAMING_BYTES = 5;

    /** An essential command is never refused for overload. */
    record Waiting(
            ByteString command, int rows, boolean essential, long sinceNanos, CompletableFuture<Outcome> outcome) {
        int bytes() {
            return command.size() + FRAMING_BYTES;
        }
    }

    private final Lane light = new Lane(ENTRY_ROWS);
    private final Lane heavy = new Lane(HEAVY_ENTRY_ROWS);
    private boolean heavyIsNext;

    /** False if there is no room for it. */
    boolean offer(Waiting waiting) {
        return (waiting.rows() <= MAX_LIGHT_ROWS ? light : heavy).offer(waiting);
    }

    boolean isEmpty() {
        return light.isEmpty() && heavy.isEmpty();
    }

    /** Empty only if the queue is. */
    List<Waiting> takeEntry() {
        boolean takesHeavy = light.isEmpty() || (heavyIsNext && !heavy.isEmpty());
        heavyIsNext = !takesHeavy;
        return (takesHeavy ? heavy : light).takeEntry();
    }

    /** Removes those that have waited for longer than {@link #MAX_WAIT}. */
    List<Waiting> takeOverdue(long nowNanos) {
        var overdue = new ArrayList<Waiting>();
        light.moveOverdue(nowNanos, overdue);
        heavy.moveOverdue(nowNanos, overdue);
        return overdue;
    }

    private static final class Lane {
        private final int entryRows;
        /** They go first. Their callers bound their number. */
        private final Queue<Waiting> essential = new ArrayDeque<>();

        private final Queue<Waiting> ordinary = new ArrayDeque<>();
        private long ordinaryRows;
        private long ordinaryBytes;

        Lane(int entryRows) {
            this.entryRows = entryRows;
        }

        boolean offer(Waiting waiting) {
            if (waiting.essential()) {
                return essential.add(waiting);
            }
            if (ordinaryRows >= MAX_QUEUED_ROWS || ordinaryBytes >= MAX_QUEUED_BYTES) {
                return false;
            }
            ordinaryRows += waiting.rows();
            ordinaryBytes += waiting.bytes();
            return ordinary.add(waiting);
        }

        boolean isEmpty() {
            return essential.isEmpty() && ordinary.isEmpty();
        }

        List<Waiting> takeEntry() {
            var entry = new ArrayList<Waiting>();
            long rows = 0;
            long bytes = 0;
            while (!isEmpty()) {
                Waiting next = essential.isEmpty() ? ordinary.element() : essential.element();
                rows += next.rows();
                bytes += next.bytes();
                if ((rows > entryRows || bytes > ENTRY_BYTES) && !entry.isEmpty()) {
                    break;
                }
                entry.add(next.essential() ? essential.remove() : removeOrdinary());
            }
            return entry;
        }

        void moveOverdue(long nowNanos, List<Waiting> overdue) {
            while (!ordinary.isEmpty() && nowNanos - ordinary.element().sinceNanos() > MAX_WAIT.toNanos()) {
                overdue.add(removeOrdinary());
            }
        }

        private Waiting removeOrdinary() {
            Waiting removed = ordinary.remove();
            ordinaryRows -= removed.rows();
            ordinaryBytes -= removed.bytes();
            return removed;
        }
    }
}
