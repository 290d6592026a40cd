package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** On the real file system, since the faulty one has neither direct writes nor cached reads. */
class PageCacheTest extends StoreFixture {
    @BeforeEach
    void useRealFiles() throws IOException {
        store.close();
        store = ChunkStore.open(directories, FileAccess.local(), allocator, new Random(1));
    }

    @Test
    void moreWritersThanMayGatherRunsAllStoreTheirBytes() throws IOException {
        int piece = 100_001;
        byte[] data = bytes(1, 12 * piece);
        List<ChunkWriter> writers = new ArrayList<>();
        for (int file = 0; file < WriteRuns.MOST_GATHERING + 3; file++) {
            writers.add(store.create(ref(file)));
        }
        for (int at = 0; at < data.length; at += piece) {
            for (ChunkWriter writer : writers) {
                writer.append(buffer(Arrays.copyOfRange(data, at, at + piece)));
            }
        }
        assertThat(allocator.metric().usedDirectMemory())
                .isLessThan((WriteRuns.MOST_GATHERING + 1L) * WriteRuns.RUN_BYTES);
        for (int file = 0; file < writers.size(); file++) {
            writers.get(file).seal();
            assertThat(read(ref(file), data.length)).isEqualTo(data);
        }
    }

    @Test
    void chunksAroundTheLengthOfARunReadBack() throws IOException {
        for (int length :
                new int[] {128 << 10, WriteRuns.RUN_BYTES - 1, WriteRuns.RUN_BYTES, 2 * WriteRuns.RUN_BYTES + 1}) {
            put(ref(length), bytes(length, length));
            assertThat(read(ref(length), length)).isEqualTo(bytes(length, length));
        }
    }

    @Test
    void aDirectWriteThatIsRefusedGoesThroughTheCache() throws IOException {
        Path path = root.resolve("unaligned");
        try (FileAccess.OpenFile file = FileAccess.local().open(path, FileAccess.Mode.CREATE)) {
            file.writeUncached(ByteBuffer.wrap(bytes(1, 1001)), 0);
        }
        assertThat(path).hasBinaryContent(bytes(1, 1001));
    }

    @Test
    void aCachedReadChecksTheEpochAndEveryBlock() throws IOException {
        byte[] data = bytes(1, 3 * BLOCK);
        ChunkRef ref = ref(1);
        put(ref, data);
        assertThat(store.readIfCached(ref, 0, 1)).as("the file is not open").isNull();
        read(ref, BLOCK);
        assertThat(store.readIfCached(ref, 5, BLOCK))
                .as("its second block was never read")
                .isNull();
        read(ref, data.length);

        ByteBuf cached = store.readIfCached(ref, 5, 2 * BLOCK);
        String type = Files.getFileStore(root).type();
        assumeTrue(cached != null || type.equals("ext4"), type + " has no reads that do not wait");
        assertThat(drain(cached)).isEqualTo(Arrays.copyOfRange(data, 5, 5 + 2 * BLOCK));
        assertThat(store.readIfCached(new ChunkRef(ref.file(), ref.stripe(), ref.index(), 9), 0, 1))
                .isNull();

        flip(fileOf(ref), 2 * BLOCK + 1);
        assertThat(store.readIfCached(ref, 5, 2 * BLOCK)).isNull();
        assertFails(Reason.CORRUPT, () -> read(ref, data.length));
    }
}
