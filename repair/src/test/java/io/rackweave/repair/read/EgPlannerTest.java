package io.rackweave.repair.read;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.ReadsConfig;
import io.rackweave.config.ReadsConfig.Preference;
import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.read.Cost;
import io.rackweave.stripes.read.ReadPlan;
import io.rackweave.stripes.read.ReadPlan.Fetch;
import io.rackweave.stripes.read.ReadPlan.Strategy;
import io.rackweave.stripes.read.ReadProblem;
import io.rackweave.stripes.read.ReadProblem.History;
import io.rackweave.stripes.read.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EgPlannerTest {
    private static final int CELL = 256 << 10;
    private static final Cost TYPICAL = new Cost(100_000, 100);
    private static final int[] ROW = {0, 1, 2, 3, 4, 5};

    private final EgPlanner thrifty = new EgPlanner(ReadsConfig.DEFAULT);
    private final EgPlanner fast = new EgPlanner(new ReadsConfig(Preference.SPEED));

    /** Chunk i lies on node i, in rack i / 3. A slowdown of 0 stands for a dead node. */
    private static final class Scene {
        Code code = Code.cauchy(6, 3);
        int gateway;
        int bytes = CELL;
        long seed = 1;
        double[] estimated = {1, 1, 1, 1, 1, 1, 1, 1, 1};
        double[] proven = {1, 1, 1, 1, 1, 1, 1, 1, 1};
        BitSet inHand = new BitSet();
        History history;

        Scene slow(int node, double times) {
            estimated[node] = times;
            proven[node] = times;
            return this;
        }

        Scene dead(int... nodes) {
            Arrays.stream(nodes).forEach(node -> slow(node, 0));
            return this;
        }

        Optional<ReadPlan> plan(EgPlanner planner, int... chunks) {
            List<Source> sources = new ArrayList<>();
            for (int i = 0; i < code.chunks(); i++) {
                if (estimated[i] > 0) {
                    sources.add(source(i));
                }
            }
            BitSet wanted = new BitSet();
            Arrays.stream(chunks).forEach(wanted::set);
            return planner.plan(new ReadProblem(code, wanted, inHand, bytes, sources, TYPICAL, seed, history));
        }

        /** Adds a local parity to each rack, as chunks 9 to 11. */
        Scene locallyRepairable() {
            code = Code.locallyRepairable(6, 3, 1, List.of(0, 0, 0, 1, 1, 1, 2, 2, 2));
            estimated = DoubleStream.generate(() -> 1).limit(12).toArray();
            proven = estimated.clone();
            return this;
        }

        private static int rack(int node) {
            return node < 9 ? node / 3 : node - 9;
        }

        private Source source(int i) {
            Source.Distance distance = i == gateway
                    ? Source.Distance.SELF
                    : rack(i) == rack(gateway) ? Source.Distance.SAME_RACK : Source.Distance.OTHER_RACK;
            return new Source(
                    i,
                    Holder.getDefaultInstance(),
                    new NodeId("n" + i),
                    new RackId("r" + rack(i)),
                    distance,
                    new Cost(TYPICAL.callNanos(), TYPICAL.byteNanos() * estimated[i]),
                    new Cost(TYPICAL.callNanos(), TYPICAL.byteNanos() * proven[i]));
        }
    }

    private static List<Integer> chunks(ReadPlan plan) {
        return plan.fetches().stream().map(fetch -> fetch.source().chunk()).toList();
    }

    @Test
    void aWholeRowCrossesRacksWithHalfItsBytesFromEveryGateway() {
        for (int gateway = 0; gateway < 9; gateway++) {
            Scene scene = new Scene();
            scene.gateway = gateway;

            ReadPlan plan = scene.plan(thrifty, ROW).orElseThrow();

            assertThat(plan.crossRackBytes()).isEqualTo(3L * CELL);
            assertThat(plan.strategy()).isEqualTo(gateway < 6 ? Strategy.DIRECT : Strategy.DECODE);
        }
    }

    @Test
    void differentStripesLoadDifferentRemoteNodes() {
        Scene scene = new Scene();
        scene.gateway = 8;
        Set<Integer> used = new HashSet<>();
        for (scene.seed = 0; scene.seed < 20; scene.seed++) {
            used.addAll(chunks(scene.plan(thrifty, ROW).orElseThrow()));
        }
        assertThat(used).hasSize(9);
    }

    @Test
    void anUnprovenEstimateDoesNotSendAReadAcrossRacks() {
        Scene scene = new Scene();
        scene.estimated[1] = 20;

        assertThat(scene.plan(thrifty, ROW).orElseThrow().crossRackBytes()).isEqualTo(3L * CELL);
    }

    @Test
    void aHealthyRangeComesStraightFromItsHolders() {
        for (EgPlanner planner : List.of(thrifty, fast)) {
            assertThat(chunks(new Scene().plan(planner, 4).orElseThrow())).containsExactly(4);
            assertThat(chunks(new Scene().plan(planner, 3, 4).orElseThrow())).containsExactly(3, 4);
        }
    }

    @Test
    void aSlowHolderIsDecodedAround() {
        for (EgPlanner planner : List.of(thrifty, fast)) {
            for (int[] wanted : List.of(ROW, new int[] {1})) {
                ReadPlan plan = new Scene().slow(1, 100).plan(planner, wanted).orElseThrow();
                assertThat(chunks(plan)).doesNotContain(1);
            }
        }
    }

    @Test
    void lostChunksCostNoMoreCrossRackBytesThanTheyMust() {
        assertThat(new Scene().dead(4).plan(thrifty, ROW).orElseThrow().crossRackBytes())
                .isEqualTo(3L * CELL);
        assertThat(new Scene().dead(1, 4, 8).plan(thrifty, ROW).orElseThrow().crossRackBytes())
                .isEqualTo(4L * CELL);
        assertThat(new Scene().dead(1, 4, 7, 8).plan(thrifty, ROW)).isEmpty();
        assertThat(new Scene().dead(1, 4, 7, 8).plan(thrifty, 2)).isPresent();
    }

    @Test
    void slowNodesThatCannotBeAvoidedShareTheWork() {
        ReadPlan plan = new Scene()
                .dead(0, 8)
                .slow(3, 10)
                .slow(6, 10)
                .plan(thrifty, ROW)
                .orElseThrow();

        assertThat(plan.strategy()).isEqualTo(Strategy.SPREAD);
        assertThat(plan.nanos()).isEqualTo(TYPICAL.callNanos() + 10 * TYPICAL.byteNanos() * CELL / 2);
    }

    @Test
    void chunksInHandAreNotFetchedAgain() {
        Scene scene = new Scene().dead(5);
        scene.inHand.set(0, 5);

        assertThat(chunks(scene.plan(thrifty, ROW).orElseThrow())).hasSize(1).allMatch(chunk -> chunk >= 6);
    }

    @Test
    void aSpreadGivesEverySliceSixChunksAndComesWithinASliceOfTheBound() {
        Random random = new Random(2);
        for (int trial = 0; trial < 200; trial++) {
            Scene scene = new Scene();
            scene.estimated = random.doubles(9, 1, 8).toArray();
            scene.dead(random.nextInt(9));
            scene.bytes = CELL - random.nextInt(4096);

            ReadPlan plan = scene.plan(fast, ROW).orElseThrow();

            for (int at = 0; at < scene.bytes; at += 1024) {
                int offset = at;
                assertThat(plan.fetches().stream()
                                .filter(fetch -> fetch.from() <= offset && offset < fetch.to())
                                .map(fetch -> fetch.source().chunk()))
                        .hasSize(6)
                        .doesNotHaveDuplicates();
            }
            assertThat(plan.fetches().stream().mapToLong(Fetch::bytes).sum()).isEqualTo(6L * scene.bytes);
            double bound = TYPICAL.byteNanos() * CELL * fluidBound(scene.estimated);
            assertThat(plan.nanos()).isLessThan(TYPICAL.nanosFor(8 * ReadPlan.GRAIN_BYTES) + bound);
        }
    }

    /** The least time in which nodes that each give at most one cell can give six. */
    private static double fluidBound(double[] slowdowns) {
        double time = 0;
        while (cellsBy(time, slowdowns) < 6) {
            time += 0.001;
        }
        return time;
    }

    private static double cellsBy(double time, double[] slowdowns) {
        return Arrays.stream(slowdowns)
                .filter(slowdown -> slowdown > 0)
                .map(slowdown -> Math.min(1, time / slowdown))
                .sum();
    }

    @Test
    void theConfigCanNarrowTheSearch() {
        EgPlanner narrow = new EgPlanner(new ReadsConfig(Preference.SPEED, OptionalInt.of(7)));

        ReadPlan plan = new Scene().plan(narrow, ROW).orElseThrow();

        assertThat(Set.copyOf(chunks(plan))).hasSize(7);
    }

    @Test
    void aSpreadIsNotUsedWhereSomeSlicesWouldNotDecode() {
        Scene scene = new Scene();
        scene.code = new Code(Matrix.ofRows(new int[] {1, 0}, new int[] {0, 1}, new int[] {1, 0}));

        assertThat(chunks(scene.plan(fast, 0, 1).orElseThrow())).containsExactly(0, 1);
    }

    @Test
    void aLostCellTakesAChainThatLeavesEachRackOnce() {
        Scene scene = new Scene().dead(4);
        scene.history = History.NONE;

        ReadPlan plan = scene.plan(thrifty, 4).orElseThrow();

        assertThat(plan.strategy()).isEqualTo(Strategy.CHAIN);
        assertThat(chunks(plan).subList(0, 3)).containsExactlyInAnyOrder(6, 7, 8);
        assertThat(chunks(plan)).hasSize(6).endsWith(0);
        assertThat(plan.crossRackBytes()).isEqualTo(CELL);
    }

    @Test
    void aChainIsTakenOnlyWhenPredictedFaster() {
        Scene scene = new Scene().dead(4);
        scene.history = History.NONE;
        scene.bytes = 500;
        assertThat(scene.plan(thrifty, 4).orElseThrow().strategy()).isEqualTo(Strategy.DECODE);

        scene.bytes = CELL;
        scene.history = new History(OptionalDouble.of(30e6), OptionalDouble.of(26e6));
        assertThat(scene.plan(thrifty, 4).orElseThrow().strategy()).isEqualTo(Strategy.DECODE);

        scene.history = new History(OptionalDouble.of(30e6), OptionalDouble.of(90e6));
        assertThat(scene.plan(thrifty, 4).orElseThrow().strategy()).isEqualTo(Strategy.CHAIN);
        assertThat(scene.plan(thrifty, ROW).orElseThrow().strategy()).isEqualTo(Strategy.DECODE);
    }

    @Test
    void aWideCodeIsPlannedWithoutTryingEverySet() {
        Scene scene = new Scene();
        scene.code = Code.cauchy(20, 12);
        scene.estimated = IntStream.range(0, 32).mapToDouble(i -> i < 3 ? 0 : 1).toArray();
        scene.proven = scene.estimated;

        assertThat(scene.plan(thrifty, IntStream.range(0, 20).toArray())
                        .orElseThrow()
                        .fetches())
                .hasSize(20);
    }

    @Test
    void aLostCellOfALocallyRepairableStripeComesFromItsGroupAtAnyGateway() {
        for (int gateway = 1; gateway < 12; gateway++) {
            Scene scene = new Scene().locallyRepairable().dead(0);
            scene.gateway = gateway;
            assertThat(chunks(scene.plan(thrifty, 0).orElseThrow())).containsExactlyInAnyOrder(1, 2, 9);
        }
    }

    @Test
    void aRowOfALocallyRepairableStripeCrossesRacksWithHalfItsBytesWithAnyNodeDown() {
        for (int gateway = 0; gateway < 12; gateway++) {
            for (int dead = 0; dead < 12; dead++) {
                for (int seed = 0; seed < 4; seed++) {
                    Scene scene = new Scene().locallyRepairable().dead(dead);
                    scene.gateway = gateway;
                    scene.seed = seed;
                    ReadPlan plan = scene.plan(thrifty, ROW).orElseThrow();
                    assertThat(plan.crossRackBytes())
                            .as("%d reads without %d: %s", gateway, dead, chunks(plan))
                            .isEqualTo(3L * CELL);
                }
            }
        }
    }
}
