package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

class ChunkStoreTest extends StoreFixture {
    @Test
    void anyRangeOfAnySizeOfChunkReadsBack() throws IOException {
        var random = new Random(1);
        for (int length : new int[] {0, 1, BLOCK - 1, BLOCK, BLOCK + 1, 3 * BLOCK, 1_000_003}) {
            ChunkRef ref = ref(length);
            byte[] data = bytes(length, length);
            try (ChunkWriter writer = store.create(ref)) {
                for (int at = 0; at < length; ) {
                    int middle = Math.min(length, at + random.nextInt(3 * BLOCK));
                    int end = Math.min(length, middle + random.nextInt(100));
                    writer.append(Unpooled.wrappedBuffer(
                            buffer(Arrays.copyOfRange(data, at, middle)),
                            Unpooled.wrappedBuffer(data, middle, end - middle)));
                    at = end;
                }
                assertThat(writer.seal())
                        .isEqualTo(new SealedChunk(store.disks().getFirst().id(), length, checksum(ref, data)));
            }
            assertThat(read(ref, length)).isEqualTo(data);
            assertThat(store.verify(ref)).isEqualTo(store.stat(ref));
            for (int i = 0; i < 20; i++) {
                int from = random.nextInt(length + 1);
                int to = random.nextInt(from, length + 1);
                assertThat(drain(store.read(ref, from, to - from))).isEqualTo(Arrays.copyOfRange(data, from, to));
            }
            assertThrows(IndexOutOfBoundsException.class, () -> store.read(ref, length, 1));
            assertThrows(IndexOutOfBoundsException.class, () -> store.read(ref, -1, 1));
        }
        assertThat(Files.size(fileOf(ref(1_000_003)))).isEqualTo(1_000_003 + 245 * 4 + 40);
    }

    @Test
    void theFileHasTheDocumentedLayout() throws IOException {
        byte[] data = bytes(1, BLOCK + 5);
        var ref = new ChunkRef(1, 22, 3, 44);
        put(ref, data);
        ByteBuffer table = ByteBuffer.allocate(8)
                .putInt(crc(ByteBuffer.allocate(BLOCK + 16)
                        .put(data, 0, BLOCK)
                        .putLong(22)
                        .putInt(3)
                        .putInt(0)))
                .putInt(crc(ByteBuffer.allocate(5 + 16)
                        .put(data, BLOCK, 5)
                        .putLong(22)
                        .putInt(3)
                        .putInt(1)));
        ByteBuffer expected = ByteBuffer.allocate(data.length + 48)
                .put(data)
                .put(table.array())
                .putLong(22)
                .putInt(3)
                .putLong(44)
                .putLong(data.length)
                .putInt(crc(table))
                .putInt(1)
                .put("RWCK".getBytes(StandardCharsets.US_ASCII));
        assertThat(root.resolve("one/data/0/0000000000000001.chunk")).hasBinaryContent(expected.array());
    }

    @Test
    void aRefMustMatchInEveryPart() throws IOException {
        put(new ChunkRef(1, 2, 3, 4), bytes(1, 10));
        read(new ChunkRef(1, 2, 3, 4), 10);
        assertFails(Reason.MISSING, () -> read(new ChunkRef(9, 2, 3, 4), 10));
        assertFails(Reason.MISSING, () -> read(new ChunkRef(1, 9, 3, 4), 10));
        assertFails(Reason.MISSING, () -> read(new ChunkRef(1, 2, 9, 4), 10));
        assertFails(Reason.STALE, () -> read(new ChunkRef(1, 2, 3, 9), 10));
    }

    @Test
    void anUnsealedChunkIsInvisibleAndLeavesNothing() throws IOException {
        try (ChunkWriter writer = store.create(ref(1))) {
            writer.append(buffer(bytes(1, 10)));
            assertFails(Reason.MISSING, () -> store.stat(ref(1)));
            assertThrows(FileAlreadyExistsException.class, () -> store.create(ref(1)));
        }
        assertThat(chunkFiles()).isEmpty();
        assertThat(store.disks().getFirst().usedBytes()).isZero();
    }

    @Test
    void aSealedChunkIsNeverReplaced() throws IOException {
        put(ref(1), bytes(1, 10));
        assertThrows(FileAlreadyExistsException.class, () -> put(ref(1), bytes(2, 10)));
        assertThat(read(ref(1), 10)).isEqualTo(bytes(1, 10));
    }

    @Test
    void chunksArePagedConfirmedAndDeletedAcrossDisksAndRestarts() throws IOException {
        addSecondDisk();
        List<ChunkRef> refs = LongStream.concat(LongStream.range(0, 20), LongStream.of(255, -1))
                .mapToObj(StoreFixture::ref)
                .toList();
        for (ChunkRef ref : refs) {
            put(ref, bytes(1, 100));
        }
        assertThat(store.disks()).allMatch(disk -> disk.usedBytes() > 0);
        store.confirm(List.of(0L, 1L, 777L));
        store.delete(List.of(-1L, -1L, 777L));
        store.delete(List.of(-1L));
        reopen();

        List<ChunkRef> paged = new ArrayList<>();
        for (var page = store.unconfirmed(null, 3); !page.isEmpty(); page = store.unconfirmed(page.getLast(), 3)) {
            paged.addAll(page);
        }
        assertThat(paged).isEqualTo(refs.subList(2, 21));
        assertThat(store.chunks(null, 100)).isEqualTo(refs.subList(0, 21));
        assertThat(store.chunks(ref(4), 2)).containsExactly(ref(5), ref(6));
        assertThat(chunkFiles()).hasSize(21);
        assertThat(store.disks().stream().mapToLong(DiskReport::usedBytes).sum())
                .isEqualTo(21 * 144);
    }

    @Test
    void deletingClosesTheFileSoThatItsSpaceComesBack() throws IOException {
        put(ref(1), bytes(1, 10));
        read(ref(1), 10);
        store.delete(List.of(1L));
        assertThat(files.openFiles).hasValue(0);
        assertFails(Reason.MISSING, () -> read(ref(1), 10));
    }

    @Test
    void openFilesAreBounded() throws IOException {
        for (int file = 0; file < OpenChunks.MAX_FILES + 10; file++) {
            put(ref(file), bytes(file, 1));
            read(ref(file), 1);
        }
        assertThat(files.openFiles).hasValue(OpenChunks.MAX_FILES);
    }

    @Test
    void anInterruptHarmsNeitherTheFileNorTheDisk() throws Exception {
        try (ChunkStore real =
                        ChunkStore.open(List.of(root.resolve("real")), FileAccess.local(), allocator, new Random(1));
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<byte[]> result = threads.submit(() -> {
                Thread.currentThread().interrupt();
                real.createZeroed(ref(1), 10);
                return drain(real.read(ref(1), 0, 10));
            });
            assertThat(result.get()).isEqualTo(new byte[10]);
            assertThat(drain(real.read(ref(1), 0, 10))).isEqualTo(new byte[10]);
        }
    }

    @Test
    void concurrentSealsShareADirectorySyncOffTheCarriers() throws Exception {
        int writers = 12;
        var sealing = new CopyOnWriteArrayList<Thread>();
        var directorySyncs = new AtomicInteger();
        files.hook = (call, path) -> {
            if (call.equals("sync")) {
                sealing.add(Thread.currentThread());
            } else if (call.equals("syncDirectory") && directorySyncs.incrementAndGet() == 1) {
                Thread self = Thread.currentThread();
                await().until(() -> sealing.stream()
                                .filter(t -> !t.equals(self) && t.getState() == Thread.State.WAITING)
                                .count()
                        == writers - 1);
            }
        };
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<SealedChunk> seal : IntStream.range(0, writers)
                    .mapToObj(i -> threads.submit(() -> put(ref(i), bytes(i, 10))))
                    .toList()) {
                seal.get();
            }
        }
        assertThat(directorySyncs.get()).isBetween(1, 2);
        assertThat(sealing).noneMatch(Thread::isVirtual);
        files.cutPower();
        assertThat(chunkFiles()).hasSize(writers);
    }

    @Test
    void aClosedStoreFailsCleanly() throws IOException {
        try (ChunkWriter writer = store.create(ref(1))) {
            store.close();
            assertFails(Reason.DISK_FAILED, writer::seal);
        }
        assertFails(Reason.DISK_FAILED, () -> store.stat(ref(1)));
    }

    private static int crc(ByteBuffer filled) {
        var crc = new CRC32C();
        crc.update(filled.duplicate().flip());
        return (int) crc.getValue();
    }
}
