package io.rackweave.metadata.raft;

import io.rackweave.transport.Futures;
import java.io.IOException;
import java.lang.reflect.Field;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.util.AwaitToRun;
import org.apache.ratis.util.LifeCycle;

/** Stops a Ratis server without waiting for ever. */
final class RatisShutdown {
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private RatisShutdown() {}

    /**
     * Ratis 3.3.0 closes its log by joining the cache eviction thread under the lock that the thread may be waiting
     * for. The returned action stops that thread, and must run first. There is no public way to it.
     */
    static Runnable evictionStopper(RaftLog log) {
        try {
            Field field = log.getClass().getDeclaredField("cacheEviction");
            field.setAccessible(true);
            return ((AwaitToRun) field.get(log))::close;
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this version of Ratis is not supported", e);
        }
    }

    /** Gives up on a server that is stuck, on a dead disk for one, so that the process can still exit. */
    static void close(RaftServer.Division division) throws IOException {
        var closed = new CompletableFuture<Boolean>();
        Thread.ofPlatform().daemon().name(division.getId() + "-close").start(() -> {
            try {
                division.getRaftServer().close();
                // If Ratis began to close the division by itself, the line above does not wait for it.
                while (division.getInfo().getLifeCycleState() == LifeCycle.State.CLOSING) {
                    Pause.sleep(Duration.ofMillis(10));
                }
                closed.complete(true);
            } catch (IOException | RuntimeException e) {
                closed.completeExceptionally(e);
            }
        });
        if (!Pause.until(closed, PATIENCE)) {
            throw new IOException("Ratis was still running after " + PATIENCE.toSeconds() + " s");
        }
        Futures.await(closed);
    }
}
