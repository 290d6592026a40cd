package io.rackweave.log.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.log.Tools;
import io.rackweave.transport.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Watches the system calls, since no other test can see that a sync is missing. */
class LogSyncsTest {
    private static final int WRITES = 140;

    /** Appends enough to cross mapped blocks and fill a file, and marks each acknowledgement in the trace. */
    public static void main(String[] arguments) throws IOException {
        try (var log =
                new AppendLog(Path.of("log"), FileAccess.local(), ByteBufAllocator.DEFAULT, 1 << 30, Duration.ZERO)) {
            for (int id = 0; id < WRITES; id++) {
                AppendLogTest.append(log, id, 128 << 10);
                System.out.println("acknowledged");
            }
        }
    }

    @Test
    void everyAcknowledgementFollowsASyncOfTheFileAndANewFileHasItsNamesSynced(@TempDir Path directory)
            throws Exception {
        Prerequisites.programs("strace");
        Tools.run(
                directory,
                List.of(
                        "strace",
                        "-f",
                        "-y",
                        "--seccomp-bpf",
                        "-e",
                        "trace=fsync,fdatasync,write",
                        "-o",
                        "trace",
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "@" + Path.of(System.getProperty("rackweave.root"), "jvm.options"),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        LogSyncsTest.class.getName()));

        var syncedBeforeEach = new ArrayList<List<String>>();
        var synced = new ArrayList<String>();
        for (String line : Files.readAllLines(directory.resolve("trace"))) {
            if (line.contains("\"acknowledged")) {
                syncedBeforeEach.add(List.copyOf(synced));
                synced.clear();
            } else if (line.matches(".*sync\\(\\d+<.*/log[/>].*")) {
                synced.add(line.replaceAll(".*?<.*(/log[^>]*)>.*", "$1").replaceAll("[^/]*\\.cq4$", "queue"));
            }
        }

        assertThat(syncedBeforeEach).hasSize(WRITES);
        List<Integer> firstOfEachSegment = List.of(0, 8, 24, 56, 120);
        for (int id = 0, number = -1; id < WRITES; id++) {
            number += firstOfEachSegment.contains(id) ? 1 : 0;
            String segment = "/log/00000000000" + number;
            assertThat(syncedBeforeEach.get(id)).as("write %d", id).contains(segment + "/queue");
            if (firstOfEachSegment.contains(id)) {
                assertThat(syncedBeforeEach.get(id)).contains(segment + "/metadata.cq4t", segment, "/log");
            }
        }
    }
}
