package io.rackweave.log.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.wire.DocumentContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QueueWriterTest {
    @Test
    void itWritesTheFilesThatChroniclesAppenderWould(@TempDir Path ours, @TempDir Path theirs) throws IOException {
        var payload = ByteBuffer.wrap(AppendLogTest.payload(1, 1002));
        try (var writer = new QueueWriter(ours, FileAccess.local(), 0)) {
            writer.append(1, 7, payload);
        }
        try (ChronicleQueue queue = Queues.builder(theirs).build();
                ExcerptAppender appender = queue.createAppender();
                DocumentContext document = appender.writingDocument()) {
            document.wire().bytes().write(LogRecords.header(1, 7, payload).array());
            document.wire().bytes().write(payload.array());
        }

        for (String name : List.of(Queues.FILE_NAME, QueueWriter.METADATA_FILE_NAME)) {
            assertThat(Arrays.mismatch(
                            Files.readAllBytes(ours.resolve(name)), Files.readAllBytes(theirs.resolve(name))))
                    .as("the first difference in " + name)
                    .isEqualTo(-1);
        }
    }

    /** Chronicle indexes every 256th record, and this writer none but the first. */
    @Test
    void chronicleReadsEveryRecordWhereItWasPut(@TempDir Path directory) throws IOException {
        var written = new ArrayList<Long>();
        try (var writer = new QueueWriter(directory, FileAccess.local(), 0)) {
            for (int id = 0; id < 5000; id++) {
                written.add(writer.append(id, 7, ByteBuffer.wrap(AppendLogTest.payload(id, id))));
            }
        }

        var found = new ArrayList<Long>();
        Queues.replay(directory, (_, position) -> found.add(position));
        assertThat(found).isEqualTo(written);
    }
}
