package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BatcherTest {
    @Test
    void commandsThatArriveDuringACommitShareBoundedEntries() throws Exception {
        var entered = new CompletableFuture<Void>();
        var release = new CompletableFuture<Void>();
        var entrySizes = new CopyOnWriteArrayList<Integer>();
        try (var batcher = Batcher.start("test", new ScriptLogic(), () -> 0, commands -> {
            entered.complete(null);
            release.join();
            entrySizes.add(commands.size());
            return commands.stream().<Outcome>map(Outcome.Returned::new).toList();
        })) {
            var first = batcher.submit(ByteString.EMPTY);
            entered.get();
            int third = CommandQueue.ENTRY_BYTES / 3;
            List<ByteString> commands = IntStream.of(1, 2, 3, third, third, third, 2 * CommandQueue.ENTRY_BYTES, 4)
                    .mapToObj(size -> ByteString.copyFrom(new byte[size]))
                    .toList();
            var outcomes = commands.stream().map(batcher::submit).toList();
            release.complete(null);

            assertThat(first.get().resultOrThrow()).isEqualTo(ByteString.EMPTY);
            assertThat(outcomes.stream().map(outcome -> outcome.join().resultOrThrow()))
                    .isEqualTo(commands);
            assertThat(entrySizes).containsExactly(1, 5, 1, 1, 1);
        }
    }

    @Test
    void aFailedEntryFailsItsCommandsAndNoLaterOne() throws Exception {
        var fail = new AtomicBoolean(true);
        try (var batcher = Batcher.start("test", new ScriptLogic(), () -> 0, commands -> {
            if (fail.getAndSet(false)) {
                throw new IOException("deposed");
            }
            return List.of(new Outcome.Returned(commands.getFirst()));
        })) {
            assertThatThrownBy(() -> Futures.await(batcher.submit(ByteString.EMPTY)))
                    .isInstanceOf(UnavailableException.class);
            assertThat(batcher.submit(ByteString.EMPTY).get()).isInstanceOf(Outcome.Returned.class);
        }
    }
}
