package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;

class DamagedFileTest extends StoreFixture {
    private static final int BLOCKS = 40;
    private static final int LENGTH = BLOCKS * BLOCK - 100;

    private static final Duration PATIENCE = Duration.ofSeconds(60);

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

    @Test
    void nothingIsTakenFromAnUpdateThatAPowerCutLeftUnderTheOldFooter() throws IOException {
        put(ref(1), data);
        store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(new byte[] {1}))));
        byte[] changed = data.clone();
        changed[0] ^= 1;
        put(new ChunkRef(2, ref(1).stripe(), ref(1).index(), 5), changed);
        byte[] torn = Files.readAllBytes(fileOf(ref(2)));
        int footer = torn.length - ChunkFormat.FOOTER_BYTES;
        System.arraycopy(Files.readAllBytes(fileOf(ref(1))), footer, torn, footer, ChunkFormat.FOOTER_BYTES);
        Files.write(fileOf(ref(1)), torn);

        assertFails(Reason.CORRUPT, () -> store.salvage(ref(1), 0, LENGTH).close());
    }

    @Test
    void sectorsThatAreSlowToFailDoNotAddUpToAHang() throws IOException {
        put(ref(1), data);
        var reads = new AtomicInteger();
        files.hook = (call, _) -> {
            if (call.equals("read") && reads.getAndIncrement() > 0) {
                // Eight of these take longer than the timeout.
                LockSupport.parkNanos(HangDetector.TICK.toNanos() * HangDetector.TIMEOUT_TICKS / 7);
                throw new IOException("Input/output error");
            }
        };

        assertThat(badBlocks().cardinality()).isEqualTo(BLOCKS);
    }

    @Test
    void aSectorThatFailsOnlyAfterTheTimeoutCondemnsItsChunkAndHangsTheDiskOnce() throws IOException {
        put(ref(1), data);
        Path bad = fileOf(ref(1));
        files.hook = (call, path) -> {
            if (call.equals("read") && path.equals(bad)) {
                await().atMost(PATIENCE).until(store.queueOf(directories.getFirst())::isHung);
                throw new IOException("Input/output error");
            }
        };

        assertFails(Reason.DISK_FAILED, () -> store.verify(ref(1)));
        await().atMost(PATIENCE).until(() -> store.disks().getFirst().inService());

        assertFails(Reason.CORRUPT, () -> store.verify(ref(1)));
        files.heal();
        assertThat(badBlocks().stream()).as("what can still be salvaged").isEmpty();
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
