package io.rackweave.metadata.raft;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Notices work of a replica that has stopped advancing. Work that computes is no stall, however long it takes. Time is counted in
 * calls of {@link #look}, so a pause of the whole process is no stall either.
 */
final class StallWatch {
    static final Duration INTERVAL = Duration.ofMillis(250);
    static final Duration TIMEOUT = Duration.ofSeconds(3);

    /** The progress of something that has no work. */
    static final long IDLE = Long.MIN_VALUE;

    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    /** What can stall, the gravest first. */
    enum Part {
        LOG("a write to its Raft log"),
        APPLY("applying an entry or writing a checkpoint"),
        QUERY("a read of the catalog");

        private final String work;

        Part(String work) {
            this.work = work;
        }

        String describe() {
            return work + " has made no progress for " + TIMEOUT.toSeconds() + " s";
        }
    }

    /** One piece of work, which is watched until this is closed. */
    final class Watched implements AutoCloseable {
        private final Part part;
        private final LongSupplier progress;
        private long last = IDLE;
        private volatile long unchangedLooks;

        private Watched(Part part, LongSupplier progress) {
            this.part = part;
            this.progress = progress;
        }

        private void look() {
            long now = progress.getAsLong();
            unchangedLooks = now != IDLE && now == last ? unchangedLooks + 1 : 0;
            last = now;
        }

        private boolean isStalled() {
            return INTERVAL.multipliedBy(unchangedLooks).compareTo(TIMEOUT) >= 0;
        }

        @Override
        public void close() {
            watched.remove(this);
        }
    }

    private final Set<Watched> watched = ConcurrentHashMap.newKeySet();
    private volatile @Nullable Part stalled;

    /** @param progress changes as the work advances, or is {@link #IDLE}. It must not touch a disk. */
    Watched watch(Part part, LongSupplier progress) {
        var work = new Watched(part, progress);
        watched.add(work);
        return work;
    }

    Watched watchThisThread(Part part) {
        Thread thread = Thread.currentThread();
        return watch(part, () -> progressOf(thread));
    }

    /** A thread that waits for a disk uses no processor, while a busy one gets some even on a crowded machine. */
    static long progressOf(Thread thread) {
        return THREADS.isThreadCpuTimeSupported() ? THREADS.getThreadCpuTime(thread.threadId()) : 0;
    }

    /** For one thread, once in each {@link #INTERVAL}. */
    void look() {
        watched.forEach(Watched::look);
        stalled = Arrays.stream(Part.values())
                .filter(part -> count(part) > 0)
                .findFirst()
                .orElse(null);
    }

    long count(Part part) {
        return watched.stream()
                .filter(work -> work.part == part && work.isStalled())
                .count();
    }

    /** The gravest stall at the latest look. */
    Optional<Part> stalled() {
        return Optional.ofNullable(stalled);
    }
}
