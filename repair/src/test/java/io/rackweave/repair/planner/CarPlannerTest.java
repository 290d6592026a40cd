package io.rackweave.repair.planner;

import static io.rackweave.repair.planner.Layouts.CHUNK;
import static io.rackweave.repair.planner.Layouts.computesItsOutputs;
import static io.rackweave.repair.planner.Layouts.helpersOf;
import static io.rackweave.repair.planner.Layouts.nodes;
import static io.rackweave.repair.planner.Layouts.repair;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CarPlannerTest {
    private static final Code RS_6_3 = Code.cauchy(6, 3);

    @Test
    void thePapersExampleNeedsTwoRemoteRacks() {
        Plan plan = onlyPlan(repair(Code.cauchy(8, 6), nodes(4, 1, 3, 2, 4), 0), LinkSpeeds.EVEN);
        assertThat(crossings(plan)).isEqualTo(2);
        assertThat(helpersOf(plan)).hasSize(8);
    }

    @Test
    void everyLossOfRs63CrossesTwiceAndEndsInTheRequestorsRack() {
        for (int lost = 0; lost < 9; lost++) {
            Plan plan = onlyPlan(repair(RS_6_3, nodes(3, 3, 3), lost), LinkSpeeds.EVEN);
            assertThat(crossings(plan)).isEqualTo(2);
            assertThat(plan.bytesSent(_ -> true)).isEqualTo(6L * CHUNK);
        }
    }

    @Test
    void randomLayoutsMeetTheorem1() {
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++) {
            int[] racks = random.ints(3 + random.nextInt(4), 1, 5).toArray();
            List<NodeId> holders = nodes(racks);
            Collections.shuffle(holders, random);
            int k = 1 + random.nextInt(holders.size() - 1);
            Map<RackId, Long> survivors =
                    holders.stream().skip(1).collect(Collectors.groupingBy(Layouts::rackOf, Collectors.counting()));
            long have = survivors.getOrDefault(Layouts.rackOf(holders.getFirst()), 0L);
            survivors.remove(Layouts.rackOf(holders.getFirst()));
            List<Long> sizes = new ArrayList<>(survivors.values());
            Collections.sort(sizes);
            int minimum = 0;
            for (; have < k; minimum++) {
                have += sizes.removeLast();
            }
            Plan plan = onlyPlan(repair(Code.cauchy(k, holders.size() - k), holders, 0), LinkSpeeds.EVEN);
            assertThat(crossings(plan)).isEqualTo(minimum);
        }
    }

    @Test
    void balancingOnCfs1ReachesThePapersRateAcrossBatches() {
        var random = new Random(2);
        var planner = new CarPlanner(Layouts::rackOf, LinkSpeeds.EVEN);
        var cost = new PlanCost(Layouts::rackOf);
        for (int batch = 0; batch < 4; batch++) {
            List<Repair> repairs = Stream.generate(() -> {
                        List<NodeId> holders = nodes(4, 3, 3);
                        Collections.shuffle(holders.subList(1, 10), random);
                        return holders.subList(0, 7);
                    })
                    .filter(holders -> holders.stream()
                                    .filter(node -> node.value().startsWith("a"))
                                    .count()
                            <= 3)
                    .limit(25)
                    .map(holders -> repair(Code.cauchy(4, 3), holders, 0))
                    .toList();
            planner.plan(repairs).forEach(plans -> plans.forEach(cost::add));
        }
        double mean = cost.crossRackBytes() / 2.0;
        assertThat(Collections.max(cost.sentByRack().values()) / mean).isLessThanOrEqualTo(1.02);
    }

    @Test
    void balancingMovesLoadThroughAThirdRack() {
        // Each stripe can use either of two racks. Starting from (2, 1, 0), no single substitution helps.
        Code mirror = Code.cauchy(1, 2);
        List<Repair> batch = Stream.of("b1 c1", "b1 c1", "c1 d1")
                .map(others -> Stream.of(("a1 " + others).split(" ", -1))
                        .map(NodeId::new)
                        .toList())
                .map(holders -> repair(mirror, holders, 0))
                .toList();
        var cost = new PlanCost(Layouts::rackOf);
        new CarPlanner(Layouts::rackOf, LinkSpeeds.EVEN).plan(batch).forEach(plans -> plans.forEach(cost::add));
        assertThat(cost.sentByRack().values()).containsExactly((long) CHUNK, (long) CHUNK, (long) CHUNK);
    }

    @Test
    void helpersTakeTurns() {
        var planner = new CarPlanner(Layouts::rackOf, LinkSpeeds.EVEN);
        Map<String, Long> uses = planner.plan(Collections.nCopies(80, repair(RS_6_3, nodes(3, 3, 3), 0))).stream()
                .flatMap(plans -> helpersOf(plans.getFirst()).stream())
                .collect(Collectors.groupingBy(node -> node, Collectors.counting()));
        assertThat(uses).hasSize(8);
        assertThat(uses.values()).allSatisfy(count -> assertThat(count).isBetween(50L, 70L));
    }

    @Test
    void aLostRackIsOneChainInWhichEachHelperReadsOnce() {
        Plan plan = onlyPlan(repair(RS_6_3, nodes(3, 3, 3), 0, 1, 2), LinkSpeeds.EVEN);
        assertThat(helpersOf(plan)).hasSize(6);
        assertThat(crossings(plan)).isEqualTo(6);
    }

    @Test
    void lossesInThreeRacksGetAChainEachWhereThatCrossesLess() {
        Repair repair = repair(RS_6_3, nodes(3, 3, 3), 0, 3, 6);
        List<Plan> plans = plans(repair, LinkSpeeds.EVEN);
        assertThat(plans)
                .hasSize(3)
                .allSatisfy(plan -> assertThat(crossings(plan)).isEqualTo(2));
    }

    @Test
    void aRackWithFewerHelpersThanOutputsSendsItsChunksUnsummed() {
        assertThat(crossings(onlyPlan(repair(Code.cauchy(4, 2), nodes(2, 1, 3), 0, 1), LinkSpeeds.EVEN)))
                .isEqualTo(3);
    }

    @Test
    void tooFewSurvivorsGiveNoPlan() {
        assertThat(plans(repair(RS_6_3, nodes(3, 3, 3), 0, 1, 2, 3), LinkSpeeds.EVEN))
                .isEmpty();
    }

    @Test
    void aLocalParityKeepsRepairInsideTheRack() {
        Code local = new Code(Matrix.of(10, 6, (row, column) -> {
            return row < 9 ? RS_6_3.coefficient(row, column) : column < 3 ? 1 : 0;
        }));
        List<NodeId> holders = nodes(3, 3, 3);
        holders.add(new NodeId("a4"));
        Plan plan = onlyPlan(repair(local, holders, 1), LinkSpeeds.EVEN);
        assertThat(helpersOf(plan)).containsExactlyInAnyOrder("a1", "a3", "a4");
    }

    @Test
    void aSecondCopyInASmallRackBeatsDecoding() {
        List<Copy> survivors = new ArrayList<>(repair(RS_6_3, nodes(3, 3, 3), 0).survivors());
        survivors.add(new Copy(0, new NodeId("d1")));
        var repair = new Repair(Layouts.STRIPE, RS_6_3, survivors, List.of(new Output.Store(0, new NodeId("a1"), 1)));
        assertThat(helpersOf(onlyPlan(repair, LinkSpeeds.EVEN))).containsExactly("d1");
    }

    @Test
    void aSlowNodeIsPassedOverAtNoCostInCrossings() {
        for (String slow : List.of("a2", "b1", "b2", "c3")) {
            LinkSpeeds speeds =
                    (from, to) -> from.value().equals(slow) || to.value().equals(slow) ? 1 : 4;
            Plan plan = onlyPlan(repair(RS_6_3, nodes(3, 3, 3), 0), speeds);
            assertThat(helpersOf(plan)).doesNotContain(slow);
            assertThat(crossings(plan)).isEqualTo(2);
        }
    }

    @Test
    void onlyAStragglerIsWorthAnotherRack() {
        Repair repair = repair(Code.cauchy(4, 3), nodes(2, 3, 2), 0);
        assertThat(crossings(onlyPlan(repair, (from, _) -> from.value().equals("b2") ? 1 : 2)))
                .isEqualTo(1);
        assertThat(helpersOf(onlyPlan(repair, (from, _) -> from.value().equals("b2") ? 1 : 10)))
                .doesNotContain("b2");
    }

    @Test
    void slowUplinksChangeNothing() {
        LinkSpeeds speeds = (from, to) -> Layouts.rackOf(from).equals(Layouts.rackOf(to)) ? 20 : 1;
        Repair repair = repair(RS_6_3, nodes(3, 3, 3), 0);
        assertThat(onlyPlan(repair, speeds)).isEqualTo(onlyPlan(repair, LinkSpeeds.EVEN));
    }

    @Test
    void theCyclicChainServesSlowWaysInButNotASlowRequestor() {
        Repair repair = repair(RS_6_3, nodes(9), 0);
        Plan cyclic = onlyPlan(repair, (_, to) -> to.value().equals("a1") ? 1 : 10);
        assertThat(cyclic.routes()).hasSize(6);
        assertThat(cyclic.bytesSent(_ -> true)).isEqualTo(6L * CHUNK);

        LinkSpeeds slowRequestor =
                (from, to) -> from.value().equals("a1") || to.value().equals("a1") ? 1 : 10;
        assertThat(onlyPlan(repair, slowRequestor).routes()).hasSize(1);
    }

    private static List<Plan> plans(Repair repair, LinkSpeeds speeds) {
        List<Plan> plans =
                new CarPlanner(Layouts::rackOf, speeds).plan(List.of(repair)).getFirst();
        assertThat(plans).allMatch(plan -> computesItsOutputs(plan, repair));
        return plans;
    }

    private static Plan onlyPlan(Repair repair, LinkSpeeds speeds) {
        List<Plan> plans = plans(repair, speeds);
        assertThat(plans).hasSize(1);
        return plans.getFirst();
    }

    private static long crossings(Plan plan) {
        return plan.crossRackBytes(Layouts::rackOf) / CHUNK;
    }
}
