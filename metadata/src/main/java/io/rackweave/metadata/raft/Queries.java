package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.util.concurrent.CompletableFuture;

/** Runs one replica's queries that may need its disk. The caller must have shown that the state is current. */
final class Queries implements AutoCloseable {
    private static final int THREADS = Math.max(8, 2 * Runtime.getRuntime().availableProcessors());
    private static final int MAX_WAITING = 4096;

    private final RocksStateMachine machine;
    private final StallWatch watch;
    private final DiskThreads threads;

    Queries(VoterId voter, RocksStateMachine machine, StallWatch watch) {
        this.machine = machine;
        this.watch = watch;
        threads = new DiskThreads(voter + "-query", THREADS, MAX_WAITING);
    }

    /** Never blocks. */
    CompletableFuture<Outcome> start(ByteString query) {
        return threads.submit(() -> {
            try (var _ = watch.watchThisThread(StallWatch.Part.QUERY)) {
                return machine.read(query);
            }
        });
    }

    /** Waiting calls count against their connection's limit, which the calls to this node's other disks share. */
    void refuseIfAllStalled() {
        if (watch.count(StallWatch.Part.QUERY) >= THREADS) {
            threads.refuseWaiting(StallWatch.Part.QUERY.describe());
        }
    }

    @Override
    public void close() {
        threads.close();
    }
}
