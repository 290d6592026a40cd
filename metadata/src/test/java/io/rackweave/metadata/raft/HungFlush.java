package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Hangs a young database's next flush: whatever number its table gets, that name is a pipe without a reader. */
final class HungFlush {
    private final List<String> pipes;

    HungFlush(Path database) throws IOException, InterruptedException {
        pipes = IntStream.range(1, 30)
                .mapToObj(
                        number -> database.resolve("%06d.sst".formatted(number)).toString())
                .toList();
        var command = new ArrayList<>(List.of("mkfifo"));
        command.addAll(pipes);
        assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
    }

    /** Lets the flush go on, and fail. */
    void releaseUntil(BooleanSupplier ended) {
        await().atMost(TestCluster.PATIENCE).until(() -> {
            for (String pipe : pipes) {
                new RandomAccessFile(pipe, "rw").close();
            }
            return ended.getAsBoolean();
        });
    }
}
