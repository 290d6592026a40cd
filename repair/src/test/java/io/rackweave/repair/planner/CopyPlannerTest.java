package io.rackweave.repair.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.ec.Code;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.Step;
import io.rackweave.stripes.plan.Term;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A copy is written as its chunk, a colon and its node. */
class CopyPlannerTest {
    private static final Topology RACKS = Topology.ofRackSizes(3, 3, 3);
    private static final String OTHERS = "1:a2 1:b2 2:b2 2:c2 3:a3 3:c3 4:a2 4:c3";

    @Test
    void theCheapestHolderSendsItsCopyAsItIs() {
        LinkSpeeds slowB1 = (from, _) -> from.value().equals("b1") ? 1 : 10;
        List<List<Plan>> plans = planner(slowB1).plan(Collections.nCopies(2, repair("0:b1 0:c1 " + OTHERS, "0:a1")));
        assertThat(plans)
                .allSatisfy(ofRepair -> assertThat(steps(ofRepair))
                        .containsExactly(
                                Step.of(new NodeId("c1"), new Term.Read(0, 1)),
                                Step.of(new NodeId("a1"), new Term.Input(0, 1))));
    }

    @Test
    void holdersThatCostTheSameTakeTurnsAndOneInTheRackComesFirst() {
        List<List<Plan>> plans = planner(LinkSpeeds.EVEN)
                .plan(List.of(repair("0:b1 0:c1", "0:a1"), repair("0:b1 0:c1", "0:a1"), repair("0:b1 0:c1", "0:c2")));
        assertThat(plans.stream()
                        .map(ofRepair -> steps(ofRepair).getFirst().node().value()))
                .containsExactly("b1", "c1", "c1");
    }

    @Test
    void onlyAChunkWithNoCopyIsDecodedAndOnlyOnce() {
        Repair repair = repair(OTHERS, "0:a1 0:b1 1:c1");
        List<Plan> plans = planner(LinkSpeeds.EVEN).plan(List.of(repair)).getFirst();
        assertThat(plans.stream().flatMap(plan -> plan.outputs().stream())).containsExactlyElementsOf(repair.outputs());
        assertThat(plans.stream()
                        .map(plan -> steps(List.of(plan)).stream()
                                .flatMap(step -> step.terms().stream())
                                .filter(Term.Read.class::isInstance)
                                .count()))
                .containsExactly(4L, 1L);
    }

    @Test
    void tooFewChunksGiveNoPlan() {
        assertThat(planner(LinkSpeeds.EVEN).plan(List.of(repair("1:a2 1:b2 2:b2 2:c2 3:a3", "0:a1"))))
                .containsExactly(List.of());
    }

    private static RepairPlanner planner(LinkSpeeds speeds) {
        return new CopyPlanner(new CarPlanner(RACKS::rackOf, speeds), speeds.costs(RACKS::rackOf));
    }

    private static List<Step> steps(List<Plan> plans) {
        return plans.stream()
                .flatMap(plan -> plan.routes().stream())
                .flatMap(route -> route.steps().stream())
                .toList();
    }

    private static Repair repair(String survivors, String outputs) {
        Stripe stripe = Stripe.newBuilder()
                .setCode(CodeSpec.newBuilder().setData(4).setParity(1).setRepetition(3))
                .setChunkBytes(1 << 20)
                .build();
        return new Repair(
                stripe,
                Code.cauchy(4, 1),
                copies(survivors).toList(),
                copies(outputs)
                        .<Output>map(copy -> new Output.Store(copy.chunk(), copy.node(), 0))
                        .toList());
    }

    private static Stream<Copy> copies(String text) {
        return Stream.of(text.split(" ")).map(copy -> new Copy(copy.charAt(0) - '0', new NodeId(copy.substring(2))));
    }
}
