package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksStateTest {
    @TempDir
    Path directory;

    private RocksState state;

    @BeforeEach
    void open() throws IOException {
        state = new RocksState(directory.resolve("db"), new ScriptLogic());
    }

    @AfterEach
    void close() {
        state.close();
    }

    private List<Outcome> apply(String... scripts) {
        return state.apply(Stream.of(scripts).map(ByteString::copyFromUtf8).toList(), 7);
    }

    private static Outcome returned(String text) {
        return new Outcome.Returned(ByteString.copyFromUtf8(text));
    }

    private Outcome query(String script) {
        return state.query(ByteString.copyFromUtf8(script));
    }

    @Test
    void scansMergeEarlierWritesOfTheEntryWithinTheirBounds() {
        apply("put a 0; put b 0; put c 0; put f 0");
        assertThat(apply(
                        "put aa 1; put b 1; delete c; put d 1; put e 1; put g 1",
                        "scan b e",
                        "get c",
                        "scan e b",
                        "now"))
                .containsExactly(returned(""), returned("b=1,d=1"), returned("none"), returned(""), returned("7"));
        assertThat(query("scan b f")).isEqualTo(returned("b=1,d=1,e=1"));
    }

    private Outcome fromMemory(String script) {
        return state.queryFromMemory(ByteString.copyFromUtf8(script));
    }

    @Test
    void anAnswerFromMemoryFollowsEveryWriteAndNoneThatWasRolledBack() {
        assertThat(fromMemory("get a")).isEqualTo(returned("none"));
        for (String value : List.of("1", "too-long-for-the-row-cache".repeat(100), "2")) {
            apply("put a " + value, "put a never; explode");
            assertThat(fromMemory("get a")).isEqualTo(returned(value));
        }
        apply("delete a");
        assertThat(fromMemory("get a")).isEqualTo(returned("none"));
    }

    @Test
    void whatNeedsADiskOrAScanIsNotAnsweredFromMemory() throws IOException {
        apply("put a 1");
        state.checkpoint(directory.resolve("checkpoint"));
        state.close();
        state = new RocksState(directory.resolve("checkpoint"), new ScriptLogic());

        assertThat(fromMemory("get a")).isNull();
        assertThat(query("get a")).isEqualTo(returned("1"));
        assertThat(fromMemory("get a")).isEqualTo(returned("1"));
        assertThat(fromMemory("scan a z")).isNull();
        assertThat(fromMemory("count a z")).isNull();
    }

    @Test
    void answersFromMemoryNeverLagBehindAWriteThatRacedWithThem() {
        var applied = new AtomicInteger();
        apply("put a 0");
        var writer = CompletableFuture.runAsync(() -> {
            for (int value = 1; value <= 3000; value++) {
                // Every other value is too long to be cached, so that readers fill the cache as well.
                apply("put a " + "0".repeat(value % 2 * 1000) + value);
                applied.set(value);
            }
        });
        while (!writer.isDone()) {
            int atLeast = applied.get();
            if (fromMemory("get a") instanceof Outcome.Returned(var value)) {
                assertThat(Integer.parseInt(value.toStringUtf8())).isGreaterThanOrEqualTo(atLeast);
            }
        }
        writer.join();
        assertThat(fromMemory("get a")).isEqualTo(returned("3000"));
    }

    @Test
    void aCommandThatThrowsIsRolledBackAlone() {
        List<Outcome> outcomes = apply("put a 1; put b 1", "put a 2; delete b; put c 2; explode", "put d 3; scan a z");
        assertThat(outcomes.get(1)).isEqualTo(new Outcome.Threw("java.lang.IllegalArgumentException: no step explode"));
        assertThat(outcomes.get(2)).isEqualTo(returned("a=1,b=1,d=3"));
        assertThat(query("scan a z")).isEqualTo(returned("a=1,b=1,d=3"));
    }

    @Test
    void readingPastTheEndIsAnErrorAndNotACrash() {
        assertThat(apply("first a z").getFirst()).isInstanceOf(Outcome.Threw.class);
        assertThat(query("first a z")).isInstanceOf(Outcome.Threw.class);
    }

    @Test
    void tombstonesOfAMassDeleteAreCompactedAway() throws IOException {
        apply(IntStream.range(0, 20_000).mapToObj(i -> "put k" + i + " v").toArray(String[]::new));
        state.checkpoint(directory.resolve("checkpoint"));
        assertThat(tables()).isNotEmpty();
        apply(IntStream.range(0, 20_000).mapToObj(i -> "delete k" + i).toArray(String[]::new));
        await().atMost(TestCluster.PATIENCE).untilAsserted(() -> {
            assertThat(query("count k l")).isEqualTo(returned("0"));
            // RocksDB acts on what a scan has found at the next write.
            apply("delete z");
            assertThat(tables()).isEmpty();
        });
    }

    private List<Path> tables() throws IOException {
        return DurableFiles.list(directory.resolve("db")).stream()
                .filter(file -> file.toString().endsWith(".sst"))
                .toList();
    }
}
