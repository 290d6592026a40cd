package io.rackweave.repair.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Stripe;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DrainPlannerTest {
    private static Stock drain(StorageClass storageClass, Topology before, Topology after) throws IOException {
        var stock = new Stock(before, storageClass, 60);
        stock.apply(
                new DrainPlanner(
                        Departure.of(List.of(new NodeId("a1"))),
                        new MoveRule(after, _ -> true),
                        Stock.disks(after),
                        _ -> storageClass.tolerance()),
                after);
        return stock;
    }

    @Test
    void chunksStayInTheirRackAndFillItsEmptiestNodes() throws IOException {
        Stock stock = drain(Stock.RS_6_3, Topology.ofRackSizes(3, 3, 3), Topology.ofRackSizes(5, 3, 3, 3));

        assertThat(stock.bytesOn("a1")).isZero();
        assertThat((double) stock.movedBytes).isEqualTo(stock.bytesOn("a2"));
        assertThat(stock.crossRackBytes).isZero();
        assertThat(stock.bytesOn("a4")).isCloseTo(stock.bytesOn("a5"), withinPercentage(2));
    }

    @Test
    void aChunkCrossesRacksOnlyToOneThatCanBearIt() throws IOException {
        Stock stock = drain(Stock.RS_6_3, Topology.ofRackSizes(3, 3, 3), Topology.ofRackSizes(3, 4, 4, 1));

        assertThat(stock.bytesOn("a1")).isZero();
        assertThat(stock.bytesOn("d1")).isEqualTo((double) stock.movedBytes);
    }

    @Test
    void nothingMovesWhereEveryMoveWouldCostARack() throws IOException {
        Stock stock = drain(Stock.RS_6_3, Topology.ofRackSizes(3, 3, 3), Topology.ofRackSizes(3, 4, 4));

        assertThat(stock.movedBytes).isZero();
        assertThat(stock.stuck).isEqualTo(stock.stripes.size());
    }

    @Test
    void aGroupWithLocalParityGoesAlongWhenItsRackHasNoNodeLeft() throws IOException {
        Stock stock = drain(Stock.LOCAL, Topology.ofRackSizes(4, 4, 4), Topology.ofRackSizes(4, 5, 4, 4));

        assertThat(stock.bytesOn("a")).isZero();
        assertThat(stock.bytesOn("d")).isEqualTo((double) stock.movedBytes);
    }

    @Test
    void aRackLeavesInOneMoveOfEachChunkAndItsStripesSpanNoMoreRacks() throws IOException {
        Topology after = Topology.ofRackSizes(3, 3, 3, 3, 3);
        var stock = new Stock(Topology.ofRackSizes(3, 3, 3), Stock.RS_6_3, 30);
        double held = stock.bytesOn("a");

        stock.apply(planner(Departure.of(after.nodeIds().subList(0, 3)), after, Stock.disks(after)), after);

        assertThat(stock.bytesOn("a")).isZero();
        assertThat((double) stock.movedBytes).isEqualTo(held);
        assertThat(stock.stripes).allMatch(stripe -> Stock.racksOf(stripe) == 3);
    }

    @Test
    void roomThatMovesHaveUsedUpIsNotCountedOnForRewriting() throws IOException {
        Topology after = Topology.ofRackSizes(4, 3, 3);
        var stock = new Stock(Topology.ofRackSizes(3, 3, 3), Stock.RS_6_3, 30);
        List<DiskSpace> disks = Stock.disks(after);
        disks.set(3, new DiskSpace(disks.get(3).id(), 0, 3_000_000));
        DrainPlanner planner = planner(Departure.of(List.of(new NodeId("a1"))), after, disks);
        Stripe large =
                stock.stripes.getFirst().toBuilder().setDataBytes(6_000_000).build();

        stock.apply(planner, after);

        assertThat(stock.stuck).isPositive();
        assertThat(planner.reserveRewrite(large, Stock.RS_6_3, (_, room) -> room.size() >= 9, new Random(1)))
                .isFalse();
    }

    private static DrainPlanner planner(Departure departure, Topology topology, List<DiskSpace> disks) {
        return new DrainPlanner(departure, new MoveRule(topology, _ -> true), disks, _ -> Stock.RS_6_3.tolerance());
    }
}
