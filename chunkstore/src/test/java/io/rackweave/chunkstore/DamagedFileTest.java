package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;

class DamagedFileTest extends StoreFixture {
    private static final int BLOCKS = 40;
    private static final int LENGTH = BLOCKS * BLOCK - 100;

    private final byte[] data = bytes(1, LENGTH);

    /** Also checks that every other block has the right bytes. */
    private BitSet badBlocks() throws ChunkException {
        try (CheckedBlocks blocks = store.salvage(ref(1), 0, LENGTH)) {
            byte[] got = ByteBufUtil.getBytes(blocks.bytes());
            for (int at = 0; at < LENGTH; at += BLOCK) {
                int end = Math.min(LENGTH, at + BLOCK);
                assertThat(blocks.bad().get(at / BLOCK) || Arrays.equals(got, at, end, data, at, end))
                        .as("block %d is right or is called bad", at / BLOCK)
                        .isTrue();
            }
            return blocks.bad();
        }
    }

    @Test
    void aBadBlockAndABadEntryOfTheTableCostOneBlockEach() throws IOException {
        put(ref(1), data);
        flip(fileOf(ref(1)), LENGTH - 1);
        flip(fileOf(ref(1)), LENGTH + 3 * Integer.BYTES);

        assertThat(badBlocks().stream()).containsExactly(3, BLOCKS - 1);
    }

    @Test
    void aShortChunkOutlivesItsWholeTableAndFooter() throws IOException {
        put(ref(1), data);
        Files.write(fileOf(ref(1)), data);

        assertThat(badBlocks().stream()).isEmpty();
    }

    @Test
    void nothingIsTakenFromTheFileOfAnEarlierEpoch() throws IOException {
        put(ref(1), data);
        byte[] old = Files.readAllBytes(fileOf(ref(1)));
        store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(new byte[] {1}))));
        store.apply(ref(1).withEpoch(5));
        Files.write(fileOf(ref(1)), old);

        assertFails(Reason.CORRUPT, () -> store.salvage(ref(1).withEpoch(5), 0, LENGTH));
    }

    @Test
    void anUnreadableSectorCostsItsBlock() throws IOException {
        put(ref(1), data);
        // The table is read first, then the whole range, and then each block.
        failReads(read -> read == 1 || read == 2 + 5);

        assertThat(badBlocks().stream()).containsExactly(5);
    }

    @Test
    void aRunOfUnreadableSectorsIsNotTriedToItsEnd() throws IOException {
        put(ref(1), data);
        AtomicInteger reads = failReads(read -> read > 0);

        assertThat(badBlocks().cardinality()).isEqualTo(BLOCKS);
        assertThat(reads).hasValueLessThan(10);
    }

    private AtomicInteger failReads(IntPredicate failing) {
        var reads = new AtomicInteger();
        files.hook = (call, path) -> {
            if (call.equals("read") && path.toString().endsWith(".chunk") && failing.test(reads.getAndIncrement())) {
                throw new IOException("Input/output error");
            }
        };
        return reads;
    }
}
