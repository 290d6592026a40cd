package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.transport.Alarm;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one disk's calls on a bounded number of platform threads, and stops waiting for them when the disk hangs.
 *
 * <p>A virtual thread that blocks in file I/O or JNI keeps its carrier, and there are only as many carriers as cores.
 * So nothing touches a data disk but through its queue. A call that is stuck in the kernel cannot be cancelled: its
 * caller gets an error, and the call may still finish at any later time. It must therefore own what it uses. The disk
 * takes no new call until all such calls have returned.
 */
public final class DiskQueue implements AutoCloseable {
    /** Each kind has threads of its own, so that a look-up never waits behind reads, nor a read behind syncs. */
    public enum Kind {
        /** Asks the index or the file system about something. */
        LOOKUP(8),
        /** Reads a file. */
        READ(16),
        /** Changes something, but need not reach the device. */
        WRITE(8),
        /** Writes, and waits for the device. */
        SYNC(16);

        private final int maxThreads;

        Kind(int maxThreads) {
            this.maxThreads = maxThreads;
        }

        boolean writes() {
            return this == WRITE || this == SYNC;
        }
    }

    /** Work on the disk. */
    public interface Work {
        void run() throws IOException;
    }

    /** Work on the disk that has a result. */
    public interface Query<T> {
        T run() throws IOException;
    }

    /** What operators are told of a disk that hangs. */
    public static final String HUNG =
            "it hangs: a call did not return in time. It comes back by itself once it answers";

    static final int MAX_WAITING = 4096;
    private static final Logger LOG = LoggerFactory.getLogger(DiskQueue.class);

    private static final class Lane {
        final Deque<DiskTask<?>> waiting = new ArrayDeque<>();
        int threads;
    }

    private final Path disk;
    private final ExecutorService threads;
    private final List<Runnable> hangListeners = new CopyOnWriteArrayList<>();

    // All of these change under this object's monitor.
    private final Map<Kind, Lane> lanes = new EnumMap<>(Kind.class);
    private final Set<DiskTask<?>> unfinished = new HashSet<>();
    private final HangDetector detector = new HangDetector();
    private Work probe = () -> {};
    private boolean probesWhileSound;
    private boolean ticking;
    private boolean closed;
    private volatile boolean hung;

    /** It holds neither a thread nor a timer while it is idle. */
    public DiskQueue(Path disk) {
        this.disk = disk;
        ThreadFactory factory = Thread.ofPlatform()
                .name("disk-", 0)
                .daemon()
                .inheritInheritableThreadLocals(false)
                .factory();
        threads = new ThreadPoolExecutor(
                0,
                Integer.MAX_VALUE,
                30,
                TimeUnit.SECONDS,
                new SynchronousQueue<>(),
                factory,
                (afterClose, _) -> factory.newThread(afterClose).start());
    }

    /** The probe is a small synced write, which a hung disk must pass before it is used again. */
    synchronized void probeWith(Work syncedWrite) {
        probe = syncedWrite;
    }

    /** From now on the disk is also probed while it is idle. */
    synchronized void keepProbing() {
        probesWhileSound = true;
        keepTicking();
    }

    /** The listener must not block. */
    public void onHang(Runnable listener) {
        hangListeners.add(listener);
    }

    public boolean isHung() {
        return hung;
    }

    /** The error that callers get while the disk hangs. */
    public ChunkException hangError() {
        return new ChunkException(Reason.DISK_FAILED, "disk " + disk + " is out of service: " + HUNG);
    }

    public void run(Kind kind, Work work) throws IOException {
        call(kind, DiskTask.asQuery(work));
    }

    public <T> T call(Kind kind, Query<T> query) throws IOException {
        return call(kind, query, _ -> {}, () -> {});
    }

    /**
     * Waits until the query returns or the disk is found to hang, even if interrupted. From inside another call to this
     * disk, it runs as a part of that one.
     *
     * @param unwanted is given a result that came after the caller had stopped waiting
     * @param release frees what the query uses. It runs once, when the query has returned or can no longer start.
     */
    public <T> T call(Kind kind, Query<T> query, Consumer<T> unwanted, Runnable release) throws IOException {
        if (!isInsideACall()) {
            return await(submit(kind, DiskTask.of(query, unwanted, release)));
        }
        try {
            return query.run();
        } finally {
            release.run();
        }
    }

    /** Like {@link #call}, but does not wait. */
    public <T> CompletableFuture<T> start(Kind kind, Query<T> query) {
        return submit(kind, DiskTask.of(query, _ -> {}, () -> {}));
    }

    /** Starts work that frees something, and so runs however late. The future fails as soon as the disk hangs. */
    public CompletableFuture<?> cleanUp(Work work) {
        var task = DiskTask.always(work);
        if (isInsideACall()) {
            task.execute();
            return task.result();
        }
        return submit(Kind.WRITE, task);
    }

    /** For a platform thread that belongs to this disk. It runs the work itself, and the disk is judged by that too. */
    public void runHere(Kind kind, Work work) throws IOException {
        synchronized (this) {
            if (hung) {
                throw hangError();
            }
            begin(kind);
        }
        boolean succeeded = false;
        try {
            work.run();
            succeeded = true;
        } finally {
            end(succeeded);
        }
    }

    /** Restarts the timeout of the current call, which has finished one of its many steps. */
    public synchronized void nextStep() {
        detector.nextStep(Thread.currentThread());
    }

    /** The outcome of a future of this queue. */
    public static <T> T await(CompletableFuture<T> result) throws IOException {
        try {
            return result.join();
        } catch (CompletionException e) {
            switch (e.getCause()) {
                case IOException failure -> throw failure;
                case RuntimeException failure -> throw failure;
                case Error failure -> throw failure;
                case null, default -> throw e;
            }
        }
    }

    private boolean isInsideACall() {
        if (Thread.currentThread().isVirtual()) {
            return false;
        }
        synchronized (this) {
            return detector.isRunning(Thread.currentThread());
        }
    }

    private <T> CompletableFuture<T> submit(Kind kind, DiskTask<T> task) {
        ChunkException refusal;
        synchronized (this) {
            Lane lane = lanes.computeIfAbsent(kind, _ -> new Lane());
            refusal = task.cleanUp() ? null : refusal(lane);
            if (refusal == null) {
                enqueue(kind, lane, task);
            }
        }
        if (refusal != null) {
            task.release().run();
            task.result().completeExceptionally(refusal);
        } else if (hung && task.cleanUp()) {
            task.result().completeExceptionally(hangError());
        }
        return task.result();
    }

    private @Nullable ChunkException refusal(Lane lane) {
        if (hung) {
            return hangError();
        }
        if (closed) {
            return new ChunkException(Reason.DISK_FAILED, "disk " + disk + " is out of service: the store is closed");
        }
        return lane.waiting.size() < MAX_WAITING
                ? null
                : new ChunkException(
                        Reason.DISK_FAILED, "disk " + disk + " is overloaded: " + MAX_WAITING + " calls wait for it");
    }

    private void enqueue(Kind kind, Lane lane, DiskTask<?> task) {
        if (lane.threads < kind.maxThreads) {
            threads.execute(() -> work(kind, lane));
            lane.threads++;
        }
        lane.waiting.add(task);
        unfinished.add(task);
    }

    private void work(Kind kind, Lane lane) {
        for (DiskTask<?> task = take(kind, lane); task != null; task = take(kind, lane)) {
            boolean succeeded = task.execute();
            synchronized (this) {
                unfinished.remove(task);
                end(succeeded);
            }
        }
    }

    private synchronized @Nullable DiskTask<?> take(Kind kind, Lane lane) {
        DiskTask<?> task = lane.waiting.poll();
        if (task == null) {
            lane.threads--;
        } else {
            begin(kind);
        }
        return task;
    }

    private void begin(Kind kind) {
        detector.begin(Thread.currentThread(), kind);
        keepTicking();
    }

    private synchronized void end(boolean succeeded) {
        detector.end(Thread.currentThread(), succeeded);
        if (closed) {
            notifyAll();
        }
    }

    private void keepTicking() {
        if (!ticking) {
            ticking = true;
            // On a grid that all disks share, so that one wake of the timer serves them all.
            long tick = HangDetector.TICK.toNanos();
            var _ = Alarm.after(tick - Math.floorMod(System.nanoTime(), tick), this::tick);
        }
    }

    private void tick() {
        var cancelled = new ArrayList<DiskTask<?>>();
        List<DiskTask<?>> abandoned;
        synchronized (this) {
            ticking = false;
            if (!detector.isIdle() || (!closed && (hung || probesWhileSound))) {
                keepTicking();
            }
            if (!detector.tick()) {
                probeIfDue();
                return;
            }
            hung = true;
            abandoned = List.copyOf(unfinished);
            for (Lane lane : lanes.values()) {
                lane.waiting.stream().filter(task -> !task.cleanUp()).forEach(cancelled::add);
                lane.waiting.removeIf(task -> !task.cleanUp());
            }
            cancelled.forEach(unfinished::remove);
            notifyAll();
        }
        cancelled.forEach(task -> task.release().run());
        abandoned.forEach(task -> task.result().completeExceptionally(hangError()));
        hangListeners.forEach(Runnable::run);
        LOG.error("Disk {} is out of service: {}. Check its mount and device.", disk, HUNG);
    }

    /** The probe has a thread of its own, since its time is to say something of the disk and not of the queue. */
    private void probeIfDue() {
        if (!closed && detector.beginProbe(probesWhileSound)) {
            var task = DiskTask.always(probe);
            unfinished.add(task);
            threads.execute(() -> runProbe(task));
        }
    }

    private void runProbe(DiskTask<?> task) {
        synchronized (this) {
            begin(Kind.SYNC);
        }
        boolean succeeded = task.execute();
        synchronized (this) {
            unfinished.remove(task);
            end(succeeded);
            if (!detector.endProbe()) {
                return;
            }
            hung = false;
        }
        LOG.info("Disk {} answers again", disk);
    }

    /** Refuses new calls, and waits for those that it has taken, unless the disk hangs. */
    @Override
    public synchronized void close() {
        closed = true;
        boolean interrupted = false;
        while (!hung && !unfinished.isEmpty()) {
            try {
                wait();
            } catch (InterruptedException _) {
                interrupted = true;
            }
        }
        threads.shutdown();
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
