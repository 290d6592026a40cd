package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.CommandQueue.Waiting;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;

/**
 * Keeps one entry in flight. The commands that arrive meanwhile wait in a {@link CommandQueue}, and share the next
 * ones. Those that the queue has no room or time for are refused before they reach the log.
 */
final class Batcher implements AutoCloseable {
    /** Commits and applies an entry. */
    @FunctionalInterface
    interface Log {
        List<Outcome> append(List<ByteString> commands) throws IOException;
    }

    private final StateLogic logic;
    private final LongSupplier nanoTime;
    private final Log log;
    private final CommandQueue queue = new CommandQueue();
    private boolean closed;

    private Batcher(StateLogic logic, LongSupplier nanoTime, Log log) {
        this.logic = logic;
        this.nanoTime = nanoTime;
        this.log = log;
    }

    static Batcher start(String name, StateLogic logic, LongSupplier nanoTime, Log log) {
        var batcher = new Batcher(logic, nanoTime, log);
        // Not virtual: every write in the cluster waits for this thread, so it must not queue behind request handlers.
        Thread.ofPlatform().daemon().name(name).start(batcher::run);
        return batcher;
    }

    /** Never blocks. Commands that wait at the same time may be logged in any order. */
    CompletableFuture<Outcome> submit(ByteString command) {
        var waiting = new Waiting(
                command,
                Math.max(1, logic.rowsOf(command)),
                logic.isEssential(command),
                nanoTime.getAsLong(),
                new CompletableFuture<>());
        synchronized (this) {
            if (closed) {
                return CompletableFuture.failedFuture(UnavailableException.stopped());
            }
            if (!queue.offer(waiting)) {
                return CompletableFuture.failedFuture(UnavailableException.overloaded("its queue of commands is full"));
            }
            notifyAll();
        }
        return waiting.outcome();
    }

    private void run() {
        try {
            while (awaitCommands()) {
                refuseOverdue();
                List<Waiting> batch = takeEntry();
                if (!batch.isEmpty()) {
                    append(batch);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            close();
        }
    }

    /** False once closed. */
    private synchronized boolean awaitCommands() throws InterruptedException {
        while (queue.isEmpty() && !closed) {
            wait();
        }
        return !closed;
    }

    private void refuseOverdue() {
        List<Waiting> overdue;
        synchronized (this) {
            overdue = queue.takeOverdue(nanoTime.getAsLong());
        }
        if (!overdue.isEmpty()) {
            fail(
                    overdue,
                    UnavailableException.overloaded(
                            "the command waited " + CommandQueue.MAX_WAIT.toSeconds() + " s for its turn"));
        }
    }

    private synchronized List<Waiting> takeEntry() {
        return queue.takeEntry();
    }

    private void append(List<Waiting> batch) {
        try {
            List<Outcome> outcomes =
                    log.append(batch.stream().map(Waiting::command).toList());
            for (int i = 0; i < batch.size(); i++) {
                batch.get(i).outcome().complete(outcomes.get(i));
            }
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            fail(batch, new UnavailableException("it could not commit: " + e.getMessage()));
        }
    }

    private static void fail(List<Waiting> commands, UnavailableException failure) {
        commands.forEach(waiting -> waiting.outcome().completeExceptionally(failure));
    }

    @Override
    public synchronized void close() {
        closed = true;
        while (!queue.isEmpty()) {
            fail(queue.takeEntry(), UnavailableException.stopped());
        }
        notifyAll();
    }
}
