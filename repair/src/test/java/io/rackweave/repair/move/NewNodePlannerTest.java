package io.rackweave.repair.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.stripes.Stripes;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Nine nodes hold a repeated class, on more than one page of stripes. */
class NewNodePlannerTest {
    private static final StorageClass HOT = StorageClass.of("HOT", 4, 1, 1).withRepetition(2);

    /** The first and fourth node of each rack are ten times slower. */
    private static final LinkCosts UNEVEN = (from, to) -> isSlow(from) || isSlow(to) ? 10 : 1;

    @Test
    void newNodesTakeTheCopiesThatLeaveRecoveryCheapest() throws IOException {
        Topology grown = Topology.ofRackSizes(4, 4, 4);
        Stock stock = rebalanced(grown, UNEVEN);

        assertThat(recoveryCost(stock)).isLessThan(0.9 * recoveryCost(rebalanced(grown, LinkCosts.EVEN)));
        assertThat(stock.crossRackBytes).isLessThan(stock.movedBytes / 10);
        assertThat(rebalanced(grown, UNEVEN).stripes).isEqualTo(stock.stripes);
    }

    @Test
    void aNewRackIsLoadedFromAllTheOthers() throws IOException {
        Stock stock = rebalanced(Topology.ofRackSizes(3, 3, 3, 3), UNEVEN);
        assertThat(stock.bytesOn("d")).isCloseTo(stock.bytesOn("") / 4, withinPercentage(4));
    }

    /** Fails unless the twelve nodes end even, with little more moved than the new ones hold. */
    private static Stock rebalanced(Topology grown, LinkCosts costs) throws IOException {
        var stock = new Stock(Topology.ofRackSizes(3, 3, 3), HOT, 150);
        stock.apply(new Shares(new MoveRule(grown, _ -> true), Stock.disks(grown), stock.walk()).planner(costs), grown);
        double all = stock.bytesOn("");
        assertThat(grown.nodeIds())
                .allSatisfy(node -> assertThat(stock.bytesOn(node.value())).isCloseTo(all / 12, withinPercentage(4)));
        assertThat((double) stock.movedBytes).isCloseTo(all / 4, withinPercentage(4));
        return stock;
    }

    private static double recoveryCost(Stock stock) {
        return stock.stripes.stream()
                .mapToDouble(stripe -> (double) stripe.getChunkBytes()
                        * Stripes.holders(stripe, _ -> true).stream()
                                .mapToDouble(holders -> 2 * UNEVEN.of(holders.get(0), holders.get(1)))
                                .sum())
                .sum();
    }

    private static boolean isSlow(NodeId node) {
        return node.value().endsWith("1") || node.value().endsWith("4");
    }
}
