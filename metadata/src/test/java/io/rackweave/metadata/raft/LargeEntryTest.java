package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Short commands that do much work, as the log of an older release may hold. */
@Timeout(240)
class LargeEntryTest {
    @TempDir
    Path root;

    /** Applies one entry whose small commands together outgrow the heap, as does its last command alone. */
    static final class SmallHeap {
        private SmallHeap() {}

        public static void main(String[] arguments) throws IOException {
            var commands = new ArrayList<ByteString>();
            for (int i = 0; i < 60; i++) {
                commands.add(ByteString.copyFromUtf8("fill a" + i + "- 10000"));
            }
            commands.add(ByteString.copyFromUtf8("fill b 600000; get a59-9999"));
            try (var state = new RocksState(Path.of(arguments[0]), new ScriptLogic())) {
                System.out.println("last: "
                        + state.apply(commands, 0).getLast().resultOrThrow().toStringUtf8());
            }
        }
    }

    @Test
    void neitherAnEntryNorACommandHasToFitInTheHeap() throws Exception {
        Path output = root.resolve("output");
        Process child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx64m",
                        "-XX:+UseSerialGC",
                        "-cp",
                        System.getProperty("java.class.path"),
                        SmallHeap.class.getName(),
                        root.resolve("db").toString())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            child.waitFor();
        } finally {
            child.destroyForcibly();
        }
        assertThat(Files.readString(output)).contains("last: v");
    }

    @Test
    void noQuerySeesHalfOfACommand() throws Exception {
        var logic = new ScriptLogic();
        try (var cluster = new TestCluster(root, "a1")) {
            cluster.logic = _ -> logic;
            cluster.startAll();
            try (var gate = logic.close("middle")) {
                var done = cluster.submitLater("a1", "put a 1; fill b 200000; pass middle; put z 1");
                gate.awaitArrival();
                assertThat(cluster.askDirectly("a1", "get a").getResult().toStringUtf8())
                        .isNotEqualTo("1");
                gate.open();
                done.get();
            }
            assertThat(cluster.query("a1", "get a")).isEqualTo("1");
        }
    }

    @Test
    void aStartReplaysLittleAfterMuchWorkInFewEntries() throws Exception {
        try (var cluster = new TestCluster(root, "a1")) {
            cluster.startAll();
            cluster.submit("a1", "fill k 30000");
            for (int i = 0; i < 30; i++) {
                cluster.submit("a1", "count k l");
            }
            cluster.stopAll();

            var logic = new ScriptLogic();
            cluster.logic = _ -> logic;
            cluster.startAll();
            assertThat(cluster.query("a1", "count k l")).isEqualTo("30000");
            assertThat(logic.applied()).isLessThan(10);
        }
    }

    @Test
    void aReplayKeepsWhatItHasDoneBeforeItEnds() throws Exception {
        try (var cluster = new TestCluster(root, "a1")) {
            // The first logic does no work, so it leaves a log without a checkpoint.
            cluster.logic = _ -> new ScriptLogic().instead(script -> script.replace("300000", "1"));
            cluster.startAll();
            cluster.submit("a1", "fill k 300000");
            cluster.submit("a1", "pass end");
            cluster.stopAll();
            Path checkpoints = cluster.ratisDirectory("a1", "sm");
            assertThat(checkpoints).isEmptyDirectory();

            var logic = new ScriptLogic();
            cluster.logic = _ -> logic;
            try (var gate = logic.close("end")) {
                cluster.start("a1");
                gate.awaitArrival();
                assertThat(checkpoints.resolve("1_1")).isDirectory();
            }
        }
    }
}
