package io.rackweave.server.node;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.transport.Futures;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Repeats;
import io.rackweave.transport.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The parts and background chores of a node, stopped in the reverse order of their start. */
final class Lifetime implements AutoCloseable {
    /** One round of background work. */
    @FunctionalInterface
    interface Chore {
        void run() throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(3);
    private static final Duration LONGEST_TICK = Duration.ofSeconds(1);

    private final NodeId node;
    private final Deque<AutoCloseable> parts = new ConcurrentLinkedDeque<>();
    private final List<Thread> chores = new CopyOnWriteArrayList<>();
    private final Repeats outages = new Repeats(Ticker.SYSTEM);
    private volatile boolean stopping;

    Lifetime(NodeId node) {
        this.node = node;
    }

    <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    void once(String name, Chore chore) {
        start(name, () -> attempt(name, chore, ""));
    }

    /** Runs a chore after each pause, give or take half a tick. A failure is logged when it first appears, and the chore is tried again. */
    void every(Duration pause, String name, Chore chore) {
        start(name, () -> {
            String failure = "";
            while (pause(pause)) {
                failure = attempt(name, chore, failure);
            }
        });
    }

    /** Skips the rounds in which the condition does not hold. */
    void every(Duration pause, String name, BooleanSupplier condition, Chore chore) {
        every(pause, name, () -> {
            if (condition.getAsBoolean()) {
                chore.run();
            }
        });
    }

    /**
     * Runs file I/O that no disk's queue covers on a platform thread, so that a hang there holds up only the chore. An
     * interrupt ends the wait, and leaves the work running.
     */
    static void runBlocking(Chore work) throws IOException {
        var task = new FutureTask<>(() -> {
            work.run();
            return true;
        });
        Thread.ofPlatform().daemon().name("file-io").start(task);
        Futures.await(task);
    }

    private void start(String name, Runnable work) {
        chores.add(Thread.ofVirtual().name(node + "-" + name).start(work));
    }

    private boolean pause(Duration pause) {
        try {
            if (!stopping) {
                Thread.sleep(toSharedTick(pause));
            }
            return !stopping;
        } catch (InterruptedException e) {
            return false;
        }
    }

    /** Moves the end of a pause to the nearest tick that others share, since waking costs more than most chores. */
    private static Duration toSharedTick(Duration pause) {
        long tick = Math.clamp(pause.toNanos(), 1, LONGEST_TICK.toNanos());
        long pastTick = Math.floorMod(System.nanoTime() + pause.toNanos() + tick / 2, tick);
        return pause.plusNanos(tick / 2 - pastTick);
    }

    private String attempt(String name, Chore chore, String lastFailure) {
        try {
            chore.run();
            return "";
        } catch (IOException | RuntimeException e) {
            // The S3 layer's storage interface wraps what the cluster throws.
            Exception cause =
                    e instanceof RuntimeException && e.getCause() instanceof IOException wrapped ? wrapped : e;
            String failure = cause.getClass().getName();
            if (stopping || failure.equals(lastFailure)) {
                return failure;
            }
            // A missing leader or peer fails many chores at once, and one line says it for all.
            if ((cause instanceof UnavailableException || cause instanceof PeerException) && !outages.isDue(failure)) {
                return lastFailure;
            }
            LOG.warn("Node {}: {} failed: {}", node, name, e.getMessage(), cause instanceof IOException ? null : e);
            return failure;
        }
    }

    @Override
    public synchronized void close() {
        stopping = true;
        chores.forEach(Thread::interrupt);
        try {
            for (Thread chore : chores) {
                if (!chore.join(STOP_PATIENCE)) {
                    LOG.warn("{} is still busy", chore.getName());
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        for (AutoCloseable part = parts.poll(); part != null; part = parts.poll()) {
            try {
                part.close();
            } catch (Exception e) {
                LOG.warn("Node {} did not stop cleanly", node, e);
            }
        }
    }
}
