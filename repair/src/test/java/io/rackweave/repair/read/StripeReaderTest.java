package io.rackweave.repair.read;

import static io.rackweave.repair.read.ReadFixture.node;
import static io.rackweave.repair.read.ReadFixture.read;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.Rate;
import io.rackweave.config.ReadsConfig;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.read.ReadExplanation;
import io.rackweave.stripes.read.ReadPlan.Strategy;
import io.rackweave.stripes.read.ReadProblem;
import io.rackweave.stripes.read.StripeChangedException;
import io.rackweave.stripes.read.StripeRead;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.stripes.read.TooFewChunksException;
import io.rackweave.transport.Purpose;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class StripeReaderTest {
    private static final int CELL = 32 << 10;
    private static final int ROW = 6 * CELL;
    private static final ReadsConfig SPEED = new ReadsConfig(ReadsConfig.Preference.SPEED);

    private static ReadFixture cluster;

    /** More rows than are read ahead, so that a fault can come in mid-stream. */
    private final byte[] data = bytes(12 * ROW + 1001);

    private final StripeReader reader = cluster.reader(0, ReadsConfig.DEFAULT);

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException {
        cluster = new ReadFixture(directory);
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

    private static byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    private void assertReadsWhole(StripeReader through, Stripe stripe) throws IOException {
        assertThat(Arrays.mismatch(read(through, stripe, 0, data.length), data)).isEqualTo(-1);
    }

    private static void markDown(int... nodes) {
        for (int index : nodes) {
            cluster.knownDown.add(node(index).value());
        }
    }

    @Test
    void anyRangeIsRightWithUpToThreeNodesDown() throws IOException {
        Random random = new Random(3);
        List<StripeReader> readers = List.of(reader, cluster.reader(8, ReadsConfig.DEFAULT), cluster.reader(0, SPEED));
        for (int size : new int[] {1, 7, 4097, ROW - 1, ROW, ROW + 1, 3 * ROW + CELL}) {
            byte[] content = bytes(size);
            Stripe stripe = cluster.write(content, CELL);
            for (int trial = 0; trial < 24; trial++) {
                cluster.knownDown.clear();
                markDown(random.ints(trial % 4, 0, 9).toArray());
                int from = trial < 6 ? 0 : random.nextInt(size);
                int to = trial < 12 ? size : random.nextInt(from, Math.min(size, from + 3 * CELL) + 1);

                byte[] got = read(readers.get(trial % 3), stripe, from, to - from);

                assertThat(Arrays.mismatch(got, Arrays.copyOfRange(content, from, to)))
                        .as("bytes %d to %d of %d without %s", from, to, size, cluster.knownDown)
                        .isEqualTo(-1);
            }
        }
    }

    @Test
    void aRowTooLargeToHoldIsReadInSteps() throws IOException {
        byte[] content = bytes(9 << 20);
        Stripe stripe = cluster.write(1_000, 0, content, 2, 1, 5 << 20);
        markDown(1);

        assertThat(Arrays.mismatch(read(reader, stripe, 0, content.length), content))
                .isEqualTo(-1);
    }

    private static StripeReader notingWidestBand(AtomicInteger widest, Topology configured) {
        EgPlanner planner = new EgPlanner(ReadsConfig.DEFAULT);
        return cluster.reader(
                0,
                asked -> {
                    // While the slow one is avoided, it limits nothing.
                    if (asked.sources().stream()
                            .anyMatch(source -> source.node().equals(node(5)))) {
                        widest.accumulateAndGet(asked.bytes(), Math::max);
                    }
                    return planner.plan(asked);
                },
                configured);
    }

    @Test
    void quickHoldersAreAskedForSeveralRowsAtOnceAlsoWhenSomeFail() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        var widest = new AtomicInteger();
        StripeReader watched = notingWidestBand(widest, ReadFixture.TOPOLOGY);
        Callable<Boolean> readsSeveralRows = () -> {
            widest.set(0);
            byte[] got = read(watched, stripe, CELL + 7, data.length - 2 * CELL);
            assertThat(Arrays.mismatch(got, Arrays.copyOfRange(data, CELL + 7, data.length - CELL + 7)))
                    .isEqualTo(-1);
            return widest.get() > CELL;
        };
        await().until(readsSeveralRows);

        cluster.flipByte(stripe, 1, 5 * CELL);
        cluster.delete(stripe, 2);
        markDown(4);
        await().until(readsSeveralRows);
    }

    @Test
    void oneSlowLinkKeepsCallsToOneRow() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        var nodes = new ArrayList<>(ReadFixture.TOPOLOGY.nodes());
        NodeConfig slow = nodes.get(5);
        Optional<Rate> link = Optional.of(Rate.megabits(4));
        nodes.set(5, new NodeConfig(slow.id(), slow.rack(), slow.host(), slow.port(), slow.data(), link, slow.disk()));
        var widest = new AtomicInteger();
        StripeReader watched = notingWidestBand(widest, new Topology(nodes));
        for (int round = 0; round < 10; round++) {
            assertReadsWhole(watched, stripe);
        }
        assertThat(widest).hasValue(CELL);
    }

    @Test
    void aSmallHealthyReadAsksOneNode() throws IOException {
        Stripe stripe = cluster.write(data, CELL);

        ReadExplanation explained = reader.explain(stripe, 4 * CELL + 5, 4096).orElseThrow();

        assertThat(explained.strategy()).isEqualTo(Strategy.DIRECT);
        assertThat(explained.bytesByNode()).containsOnlyKeys(node(4)).containsValue(4096L);
        assertThat(explained.crossRackBytes()).isEqualTo(4096);
    }

    /** Plans as if chains had always been the quicker way, and far slower than this machine can be. */
    private static StripeReader chainingReader() {
        EgPlanner planner = new EgPlanner(ReadsConfig.DEFAULT);
        var history = new ReadProblem.History(OptionalDouble.of(20e9), OptionalDouble.of(60e9));
        return cluster.reader(
                0,
                asked -> planner.plan(new ReadProblem(
                        asked.code(),
                        asked.wanted(),
                        asked.inHand(),
                        asked.bytes(),
                        asked.sources(),
                        asked.typical(),
                        asked.seed(),
                        asked.history() == null ? null : history)));
    }

    @Test
    void aChainSendsALostCellAcrossRacksOnce() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        markDown(4);
        long before = cluster.network.sent(Purpose.REWRITE).crossRack();

        try (StripeRead read = chainingReader().open(stripe, 4 * CELL + 3, CELL - 3, Purpose.REWRITE)) {
            assertThat(ReadFixture.rest(read, new ByteArrayOutputStream()))
                    .isEqualTo(Arrays.copyOfRange(data, 4 * CELL + 3, 5 * CELL));
        }

        assertThat(cluster.network.sent(Purpose.REWRITE).crossRack() - before).isBetween(CELL - 3L, 2L * CELL - 6);
    }

    @Test
    void aBrokenChainGivesWayToGathering() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        markDown(4);
        cluster.flipByte(stripe, 7, 5000);
        cluster.network.cut(node(8));

        assertThat(read(chainingReader(), stripe, 4 * CELL, CELL))
                .isEqualTo(Arrays.copyOfRange(data, 4 * CELL, 5 * CELL));
    }

    @Test
    void nodesThatDieInMidStreamAreReplaced() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (StripeRead read = reader.open(stripe, 0, data.length, Purpose.READ)) {
            ReadFixture.copyNext(read, out);
            List.of(1, 4, 7).forEach(index -> cluster.network.cut(node(index)));

            assertThat(Arrays.mismatch(ReadFixture.rest(read, out), data)).isEqualTo(-1);
        }
    }

    @Test
    void aFrozenNodeIsHedgedThenAvoidedThenUsedAgain() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        assertReadsWhole(reader, stripe);
        cluster.network.freeze(node(1));

        assertReadsWhole(reader, stripe);
        await().until(() -> {
            read(reader, stripe, CELL, CELL);
            return !asks(stripe, 1);
        });

        cluster.network.heal(node(1));
        await().until(() -> {
            assertReadsWhole(reader, stripe);
            return asks(stripe, 1);
        });
    }

    @Test
    void aProbeFindsThatANodeIsBack() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        cluster.network.cut(node(1));
        assertReadsWhole(reader, stripe);
        assertThat(asks(stripe, 1)).isFalse();
        long probed = cluster.network.sent(Purpose.PROBE).inRack();

        cluster.network.heal(node(1));
        await().until(() -> {
            read(reader, stripe, 0, 100);
            return asks(stripe, 1);
        });

        assertThat(cluster.network.sent(Purpose.PROBE).inRack()).isGreaterThan(probed);
    }

    private boolean asks(Stripe stripe, int index) {
        return reader.explain(stripe, 0, ROW).orElseThrow().bytesByNode().containsKey(node(index));
    }

    @Test
    void damagedAndMissingCopiesAreReadAroundAndReported() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        cluster.flipByte(stripe, 2, 10 * CELL + 100);
        cluster.delete(stripe, 1);

        // A read that finds a holder slow goes round it, and never meets its damage.
        await().until(() -> {
            assertReadsWhole(cluster.reader(0, ReadsConfig.DEFAULT), stripe);
            return cluster.reports.contains("2 CORRUPT");
        });

        assertThat(cluster.reports).containsOnly("1 MISSING", "2 CORRUPT");
    }

    @Test
    void everyChunkMayBeDamagedAsLongAsNoRowLosesMoreThanThree() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        for (int chunk = 0; chunk < 9; chunk++) {
            cluster.flipByte(stripe, chunk, (chunk / 3 * 4L + 1) * CELL + CELL / 2);
        }

        assertReadsWhole(reader, stripe);
    }

    @Test
    void damageInDifferentRowsOfOneCallDoesNotAddUp() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        var widest = new AtomicInteger();
        StripeReader watched = notingWidestBand(widest, ReadFixture.TOPOLOGY);
        // Three chunks in each row, and six in any two rows.
        for (int fault = 0; fault < 3 * 12; fault++) {
            cluster.flipByte(stripe, fault % 9, (long) (fault / 3) * CELL + CELL / 2);
        }

        await().until(() -> {
            assertReadsWhole(watched, stripe);
            return widest.get() > CELL;
        });
    }

    @Test
    void holdersSaidToBeDownAreTriedLast() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        markDown(1, 2, 3, 4, 5);

        assertReadsWhole(reader, stripe);
        assertThat(reader.explain(stripe, 0, data.length)).isEmpty();
    }

    @Test
    void aReadersOwnPauseDoesNotUseUpItsHoldersLastChance() throws Exception {
        Stripe stripe = cluster.write(data, CELL);
        var clock = new AtomicLong();
        StripeReader paused = cluster.reader(0, new EgPlanner(ReadsConfig.DEFAULT), ReadFixture.TOPOLOGY, clock::get);
        markDown(1, 2, 3, 4, 5, 6, 7, 8);
        IntStream.range(1, 9).forEach(index -> cluster.network.freeze(node(index)));
        try (StripeRead read = paused.open(stripe, 0, ROW, Purpose.READ)) {
            clock.set(2_000_000_000L);
            var rest = new FutureTask<>(() -> ReadFixture.rest(read, new ByteArrayOutputStream()));
            Thread reading = Thread.ofVirtual().start(rest);
            await().until(() -> reading.getState() == Thread.State.WAITING || rest.isDone());
            IntStream.range(1, 9).forEach(index -> cluster.network.heal(node(index)));

            assertThat(rest.get()).isEqualTo(Arrays.copyOf(data, ROW));
        }
    }

    @Test
    void tooFewChunksIsAnErrorThatNamesTheNodes() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        List.of(1, 3, 5).forEach(index -> cluster.network.cut(node(index)));
        cluster.network.freeze(node(7));
        markDown(7);

        assertThatThrownBy(() -> read(reader, stripe, 0, data.length))
                .isInstanceOf(TooFewChunksException.class)
                .hasMessageContainingAll("a2", "b1", "b3", "c2");
    }

    @Test
    void aStripeThatIsEncodedAgainInMidStreamIsFollowed() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (StripeRead read = reader.open(stripe, 0, data.length, Purpose.READ)) {
            ReadFixture.copyNext(read, out);
            cluster.write(stripe.getId(), 77, data, 4, 2, 20_480);
            cluster.delete(stripe, 0, 1, 2, 3, 4, 5, 6, 7, 8);

            assertThat(Arrays.mismatch(ReadFixture.rest(read, out), data)).isEqualTo(-1);
        }
        assertThat(cluster.reports).isEmpty();
    }

    @Test
    void aDeletedStripeHasChanged() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        cluster.records.remove(stripe.getId());
        cluster.delete(stripe, 0, 1, 2, 3);

        assertThatThrownBy(() -> read(reader, stripe, 0, data.length)).isInstanceOf(StripeChangedException.class);
    }

    @Test
    void aPackedStripeAtAnotherEpochIsNeverReadFromItsNewRecord() throws IOException {
        Stripe current = cluster.write(2_000, 5, bytes(ROW), 6, 3, CELL);
        Stripe.Builder old = current.toBuilder().setPacked(true).setEpoch(4);
        List.of(1, 6, 7, 8).forEach(chunk -> old.getChunksBuilder(chunk).setEpoch(4));

        assertThatThrownBy(() -> read(reader, old.build(), CELL + 10, 100)).isInstanceOf(StripeChangedException.class);
        assertThat(read(reader, old.build(), 10, 100)).isEqualTo(Arrays.copyOfRange(bytes(ROW), 10, 110));
        assertThat(cluster.reports).isEmpty();
    }

    @Test
    void aReadGoesOnWithoutReadAheadWhenBuffersAreShort() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        try (BufferBudget.Share _ = cluster.budget.take(15 << 20)) {
            assertReadsWhole(reader, stripe);
        }
    }

    @Test
    void aStalledReadGivesItsBuffersBackAndGoesOnWhereItWas() throws IOException {
        Stripe stripe = cluster.write(data, CELL);
        markDown(2);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (StripeRead read = reader.open(stripe, 5, data.length - 5, Purpose.READ)) {
            ReadFixture.copyNext(read, out);

            await().untilAsserted(() -> {
                try (BufferBudget.Share _ = cluster.budget.take(12 << 20)) {
                    reader.shedStalledReads();
                }
                cluster.assertBudgetIsFree();
            });

            assertThat(Arrays.mismatch(ReadFixture.rest(read, out), Arrays.copyOfRange(data, 5, data.length)))
                    .isEqualTo(-1);
        }
    }

    @Test
    void aReadThatIsClosedEarlyGivesNoMoreBytes() throws IOException {
        StripeRead read = reader.open(cluster.write(data, CELL), 0, data.length, Purpose.READ);
        ReadFixture.copyNext(read, new ByteArrayOutputStream());

        read.close();

        assertThatThrownBy(read::next).isInstanceOf(IOException.class);
    }

    @Test
    void aRangeOutsideTheStripeIsRefused() throws IOException {
        Stripe stripe = cluster.write(bytes(10), CELL);

        assertThatThrownBy(() -> reader.open(stripe, 5, 6, Purpose.READ)).isInstanceOf(IndexOutOfBoundsException.class);
    }
}
