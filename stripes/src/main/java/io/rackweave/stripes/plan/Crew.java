package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import io.rackweave.stripes.plan.PlanException.Reason;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The threads of one node's part. The first failure stops them all, and the last one out cleans up. */
final class Crew {
    @FunctionalInterface
    interface Task {
        void run() throws IOException, InterruptedException;
    }

    @FunctionalInterface
    interface DiskCall<T> {
        T call() throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(Crew.class);

    private final NodeId self;
    private final List<Thread> threads = new ArrayList<>();
    private final List<Runnable> cleanups = new ArrayList<>();
    private final Set<Thread> running = new HashSet<>();
    private final Map<Thread, Long> onDiskSince = new HashMap<>();
    private @Nullable PlanException failure;

    Crew(NodeId self) {
        this.self = self;
    }

    synchronized void add(Task task) {
        threads.add(Thread.ofVirtual().name("plan-part").unstarted(() -> work(task)));
    }

    synchronized void atEnd(Runnable cleanup) {
        cleanups.add(cleanup);
    }

    synchronized void start() {
        running.addAll(threads);
        threads.forEach(Thread::start);
    }

    /** Shields the call from interrupts, which would close a file under its other users. */
    <T> T onDisk(DiskCall<T> call) throws IOException {
        synchronized (this) {
            if (failure != null) {
                throw new InterruptedIOException("the run has failed");
            }
            onDiskSince.put(Thread.currentThread(), System.nanoTime());
        }
        try {
            return call.call();
        } finally {
            synchronized (this) {
                onDiskSince.remove(Thread.currentThread());
                if (failure != null) {
                    Thread.currentThread().interrupt();
                }
            }
        }
    }

    synchronized void fail(PlanException cause) {
        if (failure == null && !running.isEmpty()) {
            failure = cause;
            running.stream().filter(thread -> !onDiskSince.containsKey(thread)).forEach(Thread::interrupt);
            notifyAll();
        }
    }

    /** Waits a while, and says whether all threads are done. A disk that hangs is a failure. */
    synchronized boolean await(Duration wait, Duration patience) throws PlanException, InterruptedException {
        if (failure == null && !running.isEmpty()) {
            TimeUnit.NANOSECONDS.timedWait(this, wait.toNanos());
        }
        if (onDiskSince.values().stream().anyMatch(since -> System.nanoTime() - since > patience.toNanos())) {
            fail(new PlanException(self, Reason.STALLED, "its disk did not answer in " + patience.toMillis() + " ms"));
        }
        if (failure != null) {
            throw failure;
        }
        return running.isEmpty();
    }

    private void work(Task task) {
        try {
            task.run();
        } catch (PlanException e) {
            fail(e);
        } catch (PeerException e) {
            fail(PlanException.of(e));
        } catch (IOException | InterruptedException e) {
            fail(new PlanException(self, Reason.FAILED, e.toString()));
        } catch (RuntimeException | Error e) {
            LOG.error("A part of a plan failed", e);
            fail(new PlanException(self, Reason.FAILED, e.toString()));
        } finally {
            leave();
        }
    }

    private void leave() {
        synchronized (this) {
            running.remove(Thread.currentThread());
            if (!running.isEmpty()) {
                return;
            }
            notifyAll();
        }
        // Cleaning up touches files too.
        var _ = Thread.interrupted();
        cleanups.forEach(Runnable::run);
    }
}
