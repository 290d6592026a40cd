package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.transport.Futures;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** How the batcher treats commands by their work. Each test queues them while a first entry is held in the log. */
class WeighedCommandsTest {
    private static final int LIGHT = 20;
    private static final int HEAVY = 4_000;
    /** The weight that marks a command as essential. */
    private static final int LEASE = 3;

    /** A command is its number of rows. */
    private static final class Weights implements StateLogic {
        @Override
        public int rowsOf(ByteString command) {
            return Integer.parseInt(command.toStringUtf8());
        }

        @Override
        public boolean isEssential(ByteString command) {
            return rowsOf(command) == LEASE;
        }

        @Override
        public ByteString apply(ByteString command, long nowMillis, Transaction state) {
            throw new UnsupportedOperationException();
        }

        @Override
        public ByteString query(ByteString query, KeyValueView state) {
            throw new UnsupportedOperationException();
        }
    }

    private final Weights weights = new Weights();
    private final AtomicLong nanos = new AtomicLong();
    private final CompletableFuture<Void> release = new CompletableFuture<>();
    private final List<List<Integer>> entries = new CopyOnWriteArrayList<>();
    private Batcher batcher;

    @BeforeEach
    void holdAnEntry() {
        var entered = new CompletableFuture<Void>();
        batcher = Batcher.start("test", weights, nanos::get, commands -> {
            if (!entered.complete(null)) {
                entries.add(commands.stream().map(weights::rowsOf).toList());
            }
            release.join();
            return commands.stream().<Outcome>map(Outcome.Returned::new).toList();
        });
        submit(1, HEAVY);
        entered.join();
    }

    @AfterEach
    void stop() {
        release.complete(null);
        batcher.close();
    }

    private List<CompletableFuture<Outcome>> submit(int count, int rows) {
        return Stream.generate(() -> batcher.submit(ByteString.copyFromUtf8(Integer.toString(rows))))
                .limit(count)
                .toList();
    }

    private static void assertRefusedForOverload(CompletableFuture<Outcome> outcome) {
        assertThatThrownBy(() -> Futures.await(outcome))
                .isInstanceOfSatisfying(
                        UnavailableException.class,
                        refusal -> assertThat(refusal.isOverload()).isTrue());
    }

    @Test
    void lightCommandsOvertakeHeavyOnesAndBothTakeTurnsWithinTheBudget() {
        var heavy = submit(4, HEAVY);
        submit(900, LIGHT);
        release.complete(null);
        heavy.getLast().join();

        assertThat(entries.stream().map(entry -> entry.size() + " x " + entry.getFirst()))
                .containsExactly("400 x 20", "1 x 4000", "400 x 20", "1 x 4000", "100 x 20", "1 x 4000", "1 x 4000");
    }

    @Test
    void aFullQueueRefusesAtOnceButOnlyItsOwnKindAndNeverALease() {
        int heavyRoom = CommandQueue.MAX_QUEUED_ROWS / HEAVY;
        int lightRoom = CommandQueue.MAX_QUEUED_ROWS / LIGHT;
        var heavy = submit(heavyRoom + 1, HEAVY);
        var light = submit(lightRoom + 1, LIGHT);
        var lease = submit(1, LEASE).getFirst();

        assertRefusedForOverload(heavy.getLast());
        assertRefusedForOverload(light.getLast());
        release.complete(null);
        Stream.of(lease, heavy.get(heavyRoom - 1), light.get(lightRoom - 1)).forEach(CompletableFuture::join);
        assertThat(entries.getFirst()).startsWith(LEASE);
        assertThat(entries.stream().flatMap(List::stream)).hasSize(heavyRoom + lightRoom + 1);
    }

    @Test
    void aCommandThatHasWaitedTooLongIsRefusedAndNeverLogged() {
        var stale = submit(1, HEAVY).getFirst();
        submit(1, LEASE);
        nanos.addAndGet(CommandQueue.MAX_WAIT.toNanos() + 1);
        var fresh = submit(1, LIGHT).getFirst();
        release.complete(null);

        assertRefusedForOverload(stale);
        fresh.join();
        assertThat(entries).containsExactly(List.of(LEASE, LIGHT));
    }
}
