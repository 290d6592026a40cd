package io.rackweave.repair.read;

import static io.rackweave.repair.read.ReadFixture.node;
import static io.rackweave.repair.read.ReadFixture.read;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.config.ReadsConfig;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.stripes.read.TooFewChunksException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads of RS(6,3) where a row has more damaged cells than parity. */
@Timeout(120)
class BadBlocksTest {
    private static final int BLOCK = 4096;
    private static final int CELL = 64 * BLOCK;

    private static ReadFixture cluster;

    private final byte[] data = new byte[2 * 6 * CELL + 50_001];
    private final StripeReader reader = cluster.reader(0, ReadsConfig.DEFAULT);
    private Stripe stripe;

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException {
        cluster = new ReadFixture(directory);
    }

    @BeforeEach
    void write() throws IOException {
        new Random(1).nextBytes(data);
        stripe = cluster.write(data, CELL);
    }

    @AfterEach
    void reset() {
        cluster.reset();
        cluster.assertBudgetIsFree();
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private void spoil(int block, int... chunks) throws IOException {
        for (int chunk : chunks) {
            cluster.flipByte(stripe, chunk, (long) block * BLOCK + 7);
        }
    }

    private void assertReads(int from, int to) throws IOException {
        assertThat(Arrays.mismatch(read(reader, stripe, from, to - from), Arrays.copyOfRange(data, from, to)))
                .as("the first wrong byte from %d to %d", from, to)
                .isEqualTo(-1);
    }

    @ParameterizedTest(name = "old holders: {0}")
    @ValueSource(booleans = {false, true})
    void fourBadBlocksOfOneRowAtDifferentOffsetsAreReadAround(boolean oldHolders) throws IOException {
        cluster.peers.areOld = oldHolders;
        for (int chunk = 0; chunk < 4; chunk++) {
            spoil(21 * chunk, chunk);
        }

        assertReads(0, data.length);
        assertThat(cluster.reports).containsOnly("0 CORRUPT", "1 CORRUPT", "2 CORRUPT", "3 CORRUPT");
    }

    @Test
    void anyRangeIsRightWhenEveryPositionHasThreeBadBlocks() throws IOException {
        var random = new Random(2);
        for (int block = 0; block < Math.ceilDiv(stripe.getChunkBytes(), BLOCK); block++) {
            spoil(block, random.ints(0, 9).distinct().limit(3).toArray());
        }

        assertReads(0, data.length);
        for (int trial = 0; trial < 10; trial++) {
            int from = random.nextInt(data.length);
            assertReads(from, random.nextInt(from, Math.min(data.length, from + 2 * CELL)) + 1);
        }
    }

    @ParameterizedTest(name = "old holders: {0}")
    @ValueSource(booleans = {false, true})
    void aChunkThatIsBadThroughoutDoesNotCostACallForEachBlock(boolean oldHolders) throws IOException {
        cluster.peers.areOld = oldHolders;
        for (int block = 0; block < 64; block++) {
            spoil(block, 0);
        }
        for (int chunk = 1; chunk < 9; chunk++) {
            spoil(7 * chunk, chunk);
        }

        assertReads(0, CELL);
        assertThat(cluster.peers.reads)
                .filteredOn(call -> call.getChunk().getIndex() == 0)
                .hasSizeLessThanOrEqualTo(oldHolders ? 12 : 4);
    }

    @Test
    void badBlocksAreReadAroundWhileOneNodeIsDownAndAnotherIsFrozen() throws IOException {
        cluster.network.cut(node(1));
        cluster.knownDown.add(node(1).value());
        for (int chunk = 2; chunk < 9; chunk++) {
            spoil(chunk, chunk);
        }
        cluster.network.freeze(node(5));

        assertReads(0, 6 * CELL);
    }

    @Test
    void damageToTheChecksumTablesAndFootersOfAllChunksLosesNothing() throws IOException {
        long footer = stripe.getChunkBytes() + 4 * Math.ceilDiv(stripe.getChunkBytes(), BLOCK);
        for (int chunk = 0; chunk < 9; chunk++) {
            cluster.flipByte(stripe, chunk, chunk % 2 == 0 ? stripe.getChunkBytes() + 4L * chunk : footer + 3);
            spoil(40 + chunk, chunk);
        }

        assertReads(0, data.length);
    }

    @ParameterizedTest(name = "old holders: {0}")
    @ValueSource(booleans = {false, true})
    void fourBadBlocksAtOnePositionFailJustTheReadsThatNeedOneOfThem(boolean oldHolders) throws IOException {
        cluster.peers.areOld = oldHolders;
        spoil(10, 0, 2, 6, 8);

        assertThatThrownBy(() -> read(reader, stripe, 0, data.length))
                .isInstanceOf(TooFewChunksException.class)
                .hasMessageContaining("block 10 of chunk 0");
        assertReads(11 * BLOCK, 2 * CELL + 10 * BLOCK);
    }
}
