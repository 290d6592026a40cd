package io.rackweave.log.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.stripes.SideBySide;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AppendLogTest {
    private static final long LIMIT = 64 << 20;

    @TempDir
    Path directory;

    private AppendLog open() throws IOException {
        return open(FileAccess.local(), LIMIT);
    }

    private AppendLog open(FileAccess files, long limit) throws IOException {
        return new AppendLog(directory, files, ByteBufAllocator.DEFAULT, limit, Duration.ofMillis(500));
    }

    @Test
    void segmentsDoubleAndTheRecordsGoIntoTheFilesThatWerePreparedForThem() throws IOException {
        try (AppendLog log = open()) {
            for (long id = 1; id <= 30; id++) {
                append(log, id, 128 << 10);
            }
        }
        assertThat(queueFiles()).hasSize(3).allMatch(path -> path.endsWith(Queues.FILE_NAME));
        assertThat(Files.size(Collections.max(queueFiles()))).isGreaterThanOrEqualTo(4 << 20);
        try (AppendLog log = open()) {
            assertThat(log.held()).hasSize(30);
        }
    }

    static byte[] payload(long id, int length) {
        byte[] bytes = new byte[length];
        new Random(id).nextBytes(bytes);
        return bytes;
    }

    static void append(AppendLog log, long id, int length) throws IOException {
        log.append(id, 7, Unpooled.wrappedBuffer(payload(id, length)));
    }

    private static byte[] read(AppendLog log, long id) {
        ByteBuf bytes = log.read(id);
        if (bytes == null) {
            return null;
        }
        byte[] copy = ByteBufUtil.getBytes(bytes);
        bytes.release();
        return copy;
    }

    private List<Path> queueFiles() throws IOException {
        try (Stream<Path> paths = Files.walk(directory)) {
            return paths.filter(path -> path.toString().endsWith(".cq4"))
                    .sorted()
                    .toList();
        }
    }

    /** Overwrites bytes of the only queue file, counting from where a write's payload starts. */
    private void overwrite(long id, int offset, byte[] bytes) throws IOException {
        Path file = queueFiles().getFirst();
        int at = ByteBufUtil.indexOf(
                Unpooled.wrappedBuffer(payload(id, 32)), Unpooled.wrappedBuffer(Files.readAllBytes(file)));
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.write(ByteBuffer.wrap(bytes), at + offset);
        }
    }

    private void logThreeWrites() throws IOException {
        try (AppendLog log = open()) {
            for (long id = 1; id <= 3; id++) {
                append(log, id, 5000);
            }
        }
    }

    @Test
    void writesOfEverySizeAreReplayedAcrossFilesAndFilesGoWithTheirLastWrite() throws IOException {
        List<Long> ids = LongStream.rangeClosed(1, 400).boxed().toList();
        try (AppendLog log = open()) {
            assertThat(SideBySide.forEach(ids, 16, id -> append(log, id, length(id))))
                    .isEmpty();
        }
        assertThat(queueFiles()).hasSizeBetween(4, 5);

        try (AppendLog log = open()) {
            ids.forEach(id -> assertThat(read(log, id)).isEqualTo(payload(id, length(id))));
            log.confirmComplete();
            log.forget(ids.subList(0, 399));
            assertThat(queueFiles()).hasSize(1);
            log.forget(List.of(400L));
            assertThat(directory).isEmptyDirectory();
            assertThat(log.isEmpty()).isTrue();
        }
    }

    private static int length(long id) {
        return id < 20 ? (int) id : (128 << 10) - (int) (id * 7919 % 120_000);
    }

    @Test
    void aTornLastRecordIsDroppedAndTheLogGoesOn() throws IOException {
        logThreeWrites();
        overwrite(3, 2000, new byte[3000]);

        try (AppendLog log = open()) {
            append(log, 4, 10);
            assertThat(log.held()).extracting(AppendLog.Held::id).containsExactlyInAnyOrder(1L, 2L, 4L);
        }
    }

    @Test
    void aDamagedRecordCostsOnlyItselfAndIsReported() throws IOException {
        logThreeWrites();
        overwrite(1, 100, new byte[8]);

        try (AppendLog log = open()) {
            assertThat(read(log, 1)).isNull();
            overwrite(2, 100, new byte[8]);
            assertThat(read(log, 2)).isNull();
            assertThat(log.takeDamage()).isTrue();
            assertThat(read(log, 3)).isEqualTo(payload(3, 5000));

            log.appendAgain(2, 7, Unpooled.wrappedBuffer(payload(2, 5000)));
            assertThat(read(log, 2)).isEqualTo(payload(2, 5000));
        }
    }

    @ParameterizedTest
    @ValueSource(bytes = {0, 0x3f, 0x7f, -0x80, -1})
    void brokenFramingNeverStopsTheLogFromOpening(byte garbage) throws IOException {
        logThreeWrites();
        overwrite(2, -LogRecords.HEADER_BYTES - 4, new byte[] {garbage, garbage, garbage, garbage});

        try (AppendLog log = open()) {
            assertThat(read(log, 1)).isEqualTo(payload(1, 5000));
            log.held().forEach(write -> assertThat(read(log, write.id())).isEqualTo(payload(write.id(), 5000)));
        }
    }

    @Test
    void aQueueWhoseFirstSyncNeverCameIsNoObstacle() throws IOException {
        logThreeWrites();
        try (Stream<Path> files = Files.list(queueFiles().getFirst().getParent())) {
            for (Path file : files.toList()) {
                Files.write(file, new byte[(int) Files.size(file)]);
            }
        }

        try (AppendLog log = open()) {
            append(log, 4, 10);
            assertThat(log.held()).hasSize(1);
        }
    }

    @Test
    void whatCouldNotBeReadIsKeptInCaseTheFaultPasses() throws IOException {
        logThreeWrites();
        Path sideFile = queueFiles().getFirst().resolveSibling("metadata.cq4t");
        byte[] sound = Files.readAllBytes(sideFile);
        Files.write(sideFile, new byte[sound.length]);
        try (AppendLog log = open()) {
            log.forget(List.of());
            assertThat(log.held()).isEmpty();
        }
        Files.write(sideFile, sound);

        try (AppendLog log = open()) {
            overwrite(2, 100, new byte[8]);
            assertThat(read(log, 2)).isNull();
            overwrite(2, 100, Arrays.copyOfRange(payload(2, 5000), 100, 108));
            assertThat(read(log, 2)).isEqualTo(payload(2, 5000));
        }
    }

    @Test
    void writersWaitWhileTheLogIsFull() throws IOException {
        try (AppendLog log = open(FileAccess.local(), 25_000)) {
            append(log, 1, 10_000);
            append(log, 2, 10_000);
            assertThat(log.isHalfFull()).isTrue();
            assertThatThrownBy(() -> append(log, 3, 10_000)).hasMessageContaining("the log is full");

            log.forget(List.of(1L, 2L));
            append(log, 3, 10_000);
            assertThat(log.held()).hasSize(1);
        }
    }

    @Test
    void aFullDiskRefusesWritesForAWhileAndAFailedSyncUntilARestart() throws IOException {
        var files = new FailingFiles();
        try (AppendLog log = open(files, LIMIT)) {
            append(log, 1, 100);
            files.usableBytes = 1 << 20;
            assertThatThrownBy(() -> append(log, 2, 100)).hasMessageContaining("is full");
            files.usableBytes = Long.MAX_VALUE;
            append(log, 4, 100);
            assertThat(log.fault()).isEmpty();
            log.forget(List.of(1L, 4L));
            files.syncFails = true;
            assertThatThrownBy(() -> append(log, 3, 100)).hasMessage("sync failed");
            files.syncFails = false;
            assertThatThrownBy(() -> append(log, 5, 100)).hasMessageContaining("out of service");
            assertThat(log.fault()).get().asString().contains("sync failed");
            assertThat(log.held()).isEmpty();
        }
        try (AppendLog log = open(files, LIMIT)) {
            append(log, 6, 100);
            log.takeOutOfService("a chunk's sync failed");
            assertThat(log.held()).extracting(AppendLog.Held::id).contains(6L);
            assertThat(log.read(6).release()).isTrue();
        }
    }

    @Test
    void anErrorFromTheWriterFailsOnlyItsBatch() throws IOException {
        var files = new FailingFiles();
        try (AppendLog log = open(files, LIMIT)) {
            files.beforeSync = () -> {
                throw new AssertionError("from the appender");
            };
            assertThat(log.tryAppend(1, 7, Unpooled.wrappedBuffer(payload(1, 100))))
                    .failsWithin(Duration.ofMinutes(1))
                    .withThrowableOfType(ExecutionException.class)
                    .withMessageContaining("from the appender");

            files.beforeSync = () -> {};
            append(log, 2, 100);
            assertThat(log.held()).extracting(AppendLog.Held::id).containsExactly(2L);
        }
    }

    @Test
    void aHungDiskFailsAllWritesUntilItAnswers() throws IOException {
        var files = new FailingFiles();
        var stuck = new CompletableFuture<Void>();
        var thaw = new CompletableFuture<Void>();
        ByteBuf inFlight = Unpooled.wrappedBuffer(payload(1, 100));
        try (AppendLog log = open(files, LIMIT)) {
            files.beforeSync = () -> {
                stuck.complete(null);
                thaw.join();
            };
            try {
                CompletableFuture<?> first = log.tryAppend(1, 7, inFlight);
                inFlight.release();
                stuck.join();
                CompletableFuture<?> behind = log.tryAppend(2, 7, Unpooled.wrappedBuffer(payload(2, 100)));

                for (CompletableFuture<?> write : List.of(first, behind)) {
                    assertThat(write).failsWithin(Duration.ofMinutes(1)).withThrowableOfType(ExecutionException.class);
                }
                assertThatThrownBy(() -> append(log, 3, 100)).hasMessageContaining("hangs");
                assertThat(inFlight.refCnt()).as("the stuck write's buffer").isOne();
                assertThat(log.fault()).isEmpty();
            } finally {
                thaw.complete(null);
            }

            await().atMost(Duration.ofMinutes(1)).ignoreExceptions().untilAsserted(() -> append(log, 4, 100));
            assertThat(inFlight.refCnt()).isZero();
        }
        try (AppendLog log = open()) {
            assertThat(log.held()).extracting(AppendLog.Held::id).containsExactlyInAnyOrder(1L, 4L);
        }
    }

    private static final class FailingFiles implements FileAccess {
        private final FileAccess real = FileAccess.local();
        volatile long usableBytes = Long.MAX_VALUE;
        volatile boolean syncFails;
        volatile Runnable beforeSync = () -> {};

        @Override
        public OpenFile open(Path file, Mode mode) throws IOException {
            return real.open(file, mode);
        }

        @Override
        public void delete(Path path) throws IOException {
            real.delete(path);
        }

        @Override
        public void syncDirectory(Path path) throws IOException {
            beforeSync.run();
            if (syncFails) {
                throw new IOException("sync failed");
            }
        }

        @Override
        public Space space(Path path) {
            return new Space(Long.MAX_VALUE, usableBytes);
        }
    }
}
