package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** A store on faulty files. Every test ends with no buffer and no file left open. */
abstract class StoreFixture {
    static final int BLOCK = ChunkChecksum.BLOCK_BYTES;

    @TempDir
    Path root;

    final FaultyFiles files = new FaultyFiles();
    final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    private final Random random = new Random(7);
    List<Path> directories;
    ChunkStore store;

    @BeforeEach
    void openStore() throws IOException {
        directories = List.of(root.resolve("one"));
        store = ChunkStore.open(directories, files, allocator, random);
    }

    @AfterEach
    void closeStore() {
        store.close();
        assertThat(files.openFiles).hasValue(0);
        await().pollDelay(Duration.ZERO).until(() -> allocator.metric().usedDirectMemory() == 0);
    }

    void reopen() throws IOException {
        store.close();
        files.heal();
        store = ChunkStore.open(directories, files, allocator, random);
    }

    void addSecondDisk() throws IOException {
        directories = List.of(root.resolve("one"), root.resolve("two"));
        reopen();
    }

    static ChunkRef ref(long file) {
        return new ChunkRef(file, 1000 + file, 2, 0);
    }

    static byte[] bytes(long seed, int length) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }

    static int checksum(ChunkRef ref, byte[] data) {
        var checksum = new ChunkChecksum(ref.stripe(), ref.index());
        checksum.update(ByteBuffer.wrap(data));
        return checksum.value();
    }

    static byte[] drain(ByteBuf buffer) {
        try {
            return ByteBufUtil.getBytes(buffer, 0, buffer.readableBytes());
        } finally {
            buffer.release();
        }
    }

    static void assertFails(Reason reason, Executable call) {
        assertThat(assertThrows(ChunkException.class, call).reason()).isEqualTo(reason);
    }

    ByteBuf buffer(byte[] data) {
        return allocator.directBuffer(data.length).writeBytes(data);
    }

    SealedChunk put(ChunkRef ref, byte[] data) throws IOException {
        try (ChunkWriter writer = store.create(ref)) {
            writer.append(buffer(data));
            return writer.seal();
        }
    }

    byte[] read(ChunkRef ref, int length) throws IOException {
        return drain(store.read(ref, 0, length));
    }

    List<Path> chunkFiles() throws IOException {
        try (Stream<Path> all = Files.walk(root)) {
            return all.filter(path -> path.toString().endsWith(".chunk")).toList();
        }
    }

    Path fileOf(ChunkRef ref) throws IOException {
        String name = HexFormat.of().toHexDigits(ref.file()) + ".chunk";
        return chunkFiles().stream()
                .filter(path -> path.endsWith(name))
                .findAny()
                .orElseThrow();
    }

    static void flip(Path file, long offset) throws IOException {
        try (var open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(offset);
            int old = open.read();
            open.seek(offset);
            open.write(old ^ (1 << (offset % 8)));
        }
    }

    static void wipe(Path directory) throws IOException {
        try (Stream<Path> all = Files.walk(directory)) {
            for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        }
    }
}
