package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/** Keeps one entry in flight. The commands that arrive meanwhile share the next one. */
final class Batcher implements AutoCloseable {
    /** An entry is larger only when it holds one large command. */
    static final int ENTRY_BYTES = 256 << 10;

    /** A command's tag and length in an entry. */
    private static final int FRAMING_BYTES = 5;

    /** Commits and applies an entry. */
    @FunctionalInterface
    interface Log {
        List<Outcome> append(List<ByteString> commands) throws IOException;
    }

    private record Waiting(ByteString command, CompletableFuture<Outcome> outcome) {}

    private final Log log;
    private final Queue<Waiting> queue = new ArrayDeque<>();
    private boolean closed;

    private Batcher(Log log) {
        this.log = log;
    }

    static Batcher start(String name, Log log) {
        var batcher = new Batcher(log);
        // Not virtual: every write in the cluster waits for this thread, so it must not queue behind request handlers.
        Thread.ofPlatform().daemon().name(name).start(batcher::run);
        return batcher;
    }

    synchronized CompletableFuture<Outcome> submit(ByteString command) {
        if (closed) {
            return CompletableFuture.failedFuture(UnavailableException.stopped());
        }
        var waiting = new Waiting(command, new CompletableFuture<>());
        queue.add(waiting);
        notifyAll();
        return waiting.outcome();
    }

    private void run() {
        try {
            for (List<Waiting> batch = next(); !batch.isEmpty(); batch = next()) {
                append(batch);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            close();
        }
    }

    /** Empty once closed. */
    private synchronized List<Waiting> next() throws InterruptedException {
        while (queue.isEmpty() && !closed) {
            wait();
        }
        var batch = new ArrayList<Waiting>();
        int bytes = 0;
        while (!queue.isEmpty()) {
            bytes += queue.element().command().size() + FRAMING_BYTES;
            if (bytes > ENTRY_BYTES && !batch.isEmpty()) {
                break;
            }
            batch.add(queue.remove());
        }
        return batch;
    }

    private void append(List<Waiting> batch) {
        try {
            List<Outcome> outcomes =
                    log.append(batch.stream().map(Waiting::command).toList());
            for (int i = 0; i < batch.size(); i++) {
                batch.get(i).outcome().complete(outcomes.get(i));
            }
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            var failure = new UnavailableException("it could not commit: " + e.getMessage());
            batch.forEach(waiting -> waiting.outcome().completeExceptionally(failure));
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        queue.forEach(waiting -> waiting.outcome().completeExceptionally(UnavailableException.stopped()));
        queue.clear();
        notifyAll();
    }
}
