package io.rackweave.repair.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.config.layout.RepeatedPlacement;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Nine nodes hold stripes of RS(4,1) with repetition 2, which are walked in three pages. */
class NewNodePlannerTest {
    private static final Topology NINE = Topology.ofRackSizes(3, 3, 3);
    private static final int STRIPES = 150;
    private static final int PAGE = 50;

    /** The first and fourth node of each rack are ten times slower. */
    private static final LinkCosts UNEVEN = (from, to) -> (from + " " + to).matches(".*[14].*") ? 10 : 1;

    private final Random random = new Random(1);
    private final List<Stripe> stripes =
            LongStream.rangeClosed(1, STRIPES).mapToObj(this::stripe).toList();

    @Test
    void newNodesTakeTheCopiesThatLeaveRecoveryCheapest() throws IOException {
        Topology grown = Topology.ofRackSizes(4, 4, 4);
        List<StripeMoves> blind = rebalance(grown, LinkCosts.EVEN);
        List<StripeMoves> plans = rebalance(grown, UNEVEN);

        assertEvenAndNoWeaker(grown, plans);
        assertThat(recoveryCost(plans)).isLessThan(0.9 * recoveryCost(blind));
        assertThat(plans).isEqualTo(rebalance(grown, UNEVEN));
    }

    @Test
    void aNewRackIsLoadedFromAllTheOthers() throws IOException {
        Topology grown = Topology.ofRackSizes(3, 3, 3, 3);
        assertEvenAndNoWeaker(grown, rebalance(grown, UNEVEN));
    }

    private static void assertEvenAndNoWeaker(Topology grown, List<StripeMoves> plans) {
        Map<String, Long> loads = plans.stream()
                .flatMap(plan -> StripeFiles.holders(plan.after()).stream())
                .collect(Collectors.groupingBy(Holder::getNode, Collectors.counting()));
        assertThat(loads.values())
                .hasSize(12)
                .allSatisfy(load -> assertThat(load).isCloseTo(STRIPES * 10 / 12, withinPercentage(4)));
        assertThat(plans.stream().mapToLong(plan -> plan.moves().size()).sum())
                .isCloseTo(STRIPES * 10 / 4, withinPercentage(4));
        assertThat(plans).allSatisfy(plan -> {
            var before = Stripes.tolerance(plan.stripe(), grown, _ -> true);
            assertThat(Stripes.tolerance(plan.after(), grown, _ -> true).min(before))
                    .isEqualTo(before);
        });
    }

    private List<StripeMoves> rebalance(Topology grown, LinkCosts costs) throws IOException {
        StripeWalk walk = visitor -> {
            for (int first = 0; first < STRIPES; first += PAGE) visitor.visit(stripes.subList(first, first + PAGE));
            return true;
        };
        List<DiskSpace> disks = grown.nodeIds().stream()
                .map(node -> new DiskSpace(new DiskId(node, 0), 0, 1L << 40))
                .toList();
        MovePlanner planner = new Shares(new MoveRule(grown, _ -> true), disks, walk).planner(costs);
        List<StripeMoves> plans = new ArrayList<>();
        walk.forEach(page -> plans.addAll(planner.plan(page)));
        return plans;
    }

    private static double recoveryCost(List<StripeMoves> plans) {
        return plans.stream()
                .flatMap(plan -> Stripes.holders(plan.after(), _ -> true).stream())
                .mapToDouble(holders -> 2 * UNEVEN.of(holders.get(0), holders.get(1)))
                .sum();
    }

    private Stripe stripe(long id) {
        Stripe.Builder stripe = Stripe.newBuilder()
                .setId(id)
                .setChunkBytes(1 << 20)
                .setCode(CodeSpec.newBuilder().setData(4).setParity(1).setRepetition(2));
        Map<NodeId, Long> free = NINE.nodeIds().stream().collect(Collectors.toMap(node -> node, _ -> 1L));
        for (List<NodeId> holders : RepeatedPlacement.draw(
                        NINE, StorageClass.of("HOT", 4, 1, 1).withRepetition(2), free, random)
                .orElseThrow()) {
            Chunk.Builder chunk = stripe.addChunksBuilder();
            holders.forEach(
                    node -> chunk.addHoldersBuilder().setNode(node.value()).setFile(random.nextLong()));
        }
        return stripe.build();
    }
}
