package io.rackweave.repair.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RebalancePlannerTest {
    private static final Topology NINE = Topology.ofRackSizes(3, 3, 3);

    private Stock stock = new Stock(NINE, Stock.RS_6_3, 400);
    private final double share = stock.bytesOn("a1");

    private void rebalance(Topology topology, List<DiskSpace> disks) throws IOException {
        stock.apply(
                new Shares(new MoveRule(topology, _ -> true), disks, stock.walk()).planner(LinkCosts.EVEN), topology);
    }

    private void rebalance(int... racks) throws IOException {
        Topology topology = Topology.ofRackSizes(racks);
        rebalance(topology, Stock.disks(topology));
    }

    private void assertEachHolds(double bytes, String... nodes) {
        for (String node : nodes) {
            assertThat(stock.bytesOn(node)).as(node).isCloseTo(bytes, withinPercentage(2));
        }
    }

    @Test
    void aNewNodeInEachRackFillsFromItsOwnRackAndASecondRunMovesNothing() throws IOException {
        rebalance(4, 4, 4);

        assertEachHolds(0.75 * share, "a1", "a2", "a3", "a4", "b1", "b4", "c2", "c4");
        long moved = stock.movedBytes;
        assertThat((double) moved).isCloseTo(3 * 0.75 * share, withinPercentage(1));
        assertThat(stock.crossRackBytes).isZero();
        rebalance(4, 4, 4);
        assertThat(stock.movedBytes).isEqualTo(moved);
    }

    @Test
    void aRackThatMustKeepAThirdEvensOutWithinItself() throws IOException {
        rebalance(4, 3, 3);

        assertEachHolds(0.75 * share, "a1", "a2", "a3", "a4");
        assertEachHolds(share, "b1", "c3");
        assertThat((double) stock.movedBytes).isEqualTo(stock.bytesOn("a4"));
    }

    @Test
    void aNewRackTakesWholeSharesSoThatStripesStayInThreeRacks() throws IOException {
        rebalance(3, 3, 3, 3);

        assertEachHolds(0.75 * share, "a1", "b2", "c3", "d1", "d2", "d3");
        assertThat((double) stock.movedBytes).isEqualTo(stock.bytesOn("d"));
        assertThat(stock.stripes.stream().filter(stripe -> Stock.racksOf(stripe) > 3))
                .hasSizeLessThan(20);
    }

    @Test
    void aNewRackOfOneNodeTakesSingleChunks() throws IOException {
        rebalance(3, 3, 3, 1);

        assertEachHolds(0.9 * share, "a1", "b2", "c3", "d1");
        assertThat((double) stock.movedBytes).isEqualTo(stock.bytesOn("d"));
    }

    @Test
    void aNewDiskFillsFromItsOwnNodeByItsSize() throws IOException {
        List<DiskSpace> disks = Stock.disks(NINE);
        disks.add(Stock.disk("a1", 2, 3));

        rebalance(NINE, disks);

        assertEachHolds(share, "a1", "a2");
        assertThat((double) stock.movedBytes)
                .isEqualTo(stock.bytesOn(holder -> holder.getDisk() == 2))
                .isCloseTo(0.75 * share, withinPercentage(2));
    }

    @Test
    void aHugeNodeTakesOneChunkOfEveryStripeAndTheOthersShareTheRest() throws IOException {
        List<DiskSpace> disks = Stock.disks(NINE);
        disks.add(Stock.disk("a4", Stock.FIRST_DISK, 10));

        rebalance(Topology.ofRackSizes(4, 3, 3), disks);

        assertEachHolds(share, "a4");
        assertEachHolds(2 * share / 3, "a1", "a2", "a3");
    }

    @Test
    void groupsWithLocalParityLeaveTheirRackOnlyWhole() throws IOException {
        stock = new Stock(Topology.ofRackSizes(4, 4, 4), Stock.LOCAL, 60);
        double rack = stock.bytesOn("a");

        rebalance(4, 4, 4, 4);

        assertThat(stock.bytesOn("d")).isCloseTo(0.75 * rack, withinPercentage(10));
        assertThat(stock.stripes).allMatch(stripe -> Stock.racksOf(stripe) == 3);
    }

    @Test
    void twoCopiesOfAChunkNeverComeToShareARack() {
        var stripe = Stripe.newBuilder()
                .setCode(CodeSpec.newBuilder().setData(1).setParity(1).setRepetition(2));
        long file = 0;
        for (List<String> holders : List.of(List.of("a1", "b1"), List.of("b2", "c1"))) {
            Chunk.Builder chunk = stripe.addChunksBuilder();
            for (String node : holders) {
                chunk.addHoldersBuilder().setNode(node).setFile(++file);
            }
        }
        StripeMoves none = StripeMoves.none(stripe.build());
        Predicate<String> mayTake = node -> new MoveRule(NINE, _ -> true)
                .allows(none.plus(none.staying().getFirst().toward(new DiskId(new NodeId(node), 1))));

        // On c1 the copy would be in a rack of its own, but three nodes would then hold the whole stripe.
        assertThat(Stream.of("a2", "b1", "b3", "c1").filter(mayTake)).containsExactly("a2");
    }
}
