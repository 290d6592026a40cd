package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksThreadsTest {
    private static final List<ByteString> WRITE = List.of(ByteString.copyFromUtf8("put k 1"));

    @Test
    void aDatabaseWhoseFlushHangsHoldsUpNoOther(@TempDir Path root) throws Exception {
        try (var hung = new RocksState(root.resolve("hung"), new ScriptLogic());
                var sound = new RocksState(root.resolve("sound"), new ScriptLogic())) {
            var hang = new HungFlush(root.resolve("hung"));
            var flush = new FutureTask<>(() -> checkpoint(hung, root.resolve("never")));
            var other = new FutureTask<>(() -> checkpoint(sound, root.resolve("checkpoint")));
            Thread flushing = Thread.ofPlatform().daemon().start(flush);
            try {
                await().atMost(TestCluster.PATIENCE)
                        .until(() -> Arrays.toString(flushing.getStackTrace()).contains("RocksDB.flush"));
                Thread.ofPlatform().daemon().start(other);

                assertThat(other).succeedsWithin(TestCluster.PATIENCE);
                assertThat(flush).isNotDone();
            } finally {
                // Closing a database that a thread is still in would crash the JVM.
                hang.releaseUntil(() -> flush.isDone() && other.isDone());
            }
        }
    }

    private static Path checkpoint(RocksState state, Path target) throws IOException {
        state.apply(WRITE, 0);
        state.checkpoint(target);
        return target;
    }
}
