package io.rackweave.repair.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class DrainPlannerTest {
    private static Stock drain(StorageClass storageClass, Topology before, Topology after) throws IOException {
        var stock = new Stock(before, storageClass, 60);
        stock.apply(
                new DrainPlanner(
                        new NodeId("a1"),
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
}
