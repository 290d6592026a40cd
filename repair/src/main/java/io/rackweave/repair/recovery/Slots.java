package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/** Bounds the repairs under way, for each target and in all: a few large chunks keep a link busy, or many tiny ones. */
public final class Slots {
    private static final int BYTES_A_UNIT = 128 * 1024;

    /** A stream buffers no more than its window, however long the chunk. */
    private static final int MOST_UNITS_A_CHUNK = 8;

    private static final int UNITS_A_TARGET = 48;
    private static final int UNITS_IN_ALL = 8 * UNITS_A_TARGET;

    /** Closing gives back what room it still holds. */
    public final class Slot implements AutoCloseable {
        private final Semaphore target;
        private final int units;
        private int held;

        private Slot(Semaphore target, int units) {
            this.target = target;
            this.units = units;
            this.held = units;
        }

        /** Runs that share a link end together. Unless the next start before that, the link idles after each wave. */
        void nearlyDone() {
            keep(Math.ceilDiv(units, 2));
        }

        @Override
        public void close() {
            keep(0);
        }

        private synchronized void keep(int kept) {
            if (held > kept) {
                target.release(held - kept);
                all.release(held - kept);
                held = kept;
            }
        }
    }

    private final Semaphore all = new Semaphore(UNITS_IN_ALL);
    private final Map<NodeId, Semaphore> targets = new ConcurrentHashMap<>();

    public Slot take(NodeId node, long chunkBytes, int chunks) throws InterruptedException {
        int each = Math.clamp(Math.ceilDiv(chunkBytes, BYTES_A_UNIT), 1, MOST_UNITS_A_CHUNK);
        int units = Math.min(each * chunks, UNITS_A_TARGET);
        Semaphore target = targets.computeIfAbsent(node, _ -> new Semaphore(UNITS_A_TARGET));
        target.acquire(units);
        all.acquire(units);
        return new Slot(target, units);
    }
}
