package io.rackweave.server.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.Tolerance;
import io.rackweave.server.plan.LossModel.Share;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class LossModelTest {
    private static final List<Share> THREE_RACKS = List.of(new Share(3, 0), new Share(3, 0), new Share(0, 3));
    private static final Tolerance THREE_OR_ONE = new Tolerance(3, 1);

    private final LossModel paper = LossModel.over(Duration.ofHours(18), LossModel.NODE_YEARS, LossModel.RACK_YEARS);

    @Test
    void givesThePapersTwoFigures() {
        assertThat(paper.committed(THREE_RACKS, THREE_OR_ONE)).isCloseTo(2.24e-7, withinPercentage(0.2));
        assertThat(paper.logged(THREE_RACKS, THREE_OR_ONE, 1)).isCloseTo(9.83e-7, withinPercentage(0.2));
    }

    @Test
    void asManyReplicasAsParityAddNoRisk() {
        assertThat(paper.logged(THREE_RACKS, THREE_OR_ONE, 3))
                .isCloseTo(paper.committed(THREE_RACKS, THREE_OR_ONE), withinPercentage(1e-9));
    }

    @Test
    void withNoReplicaItIsThePapersFormula() {
        double node = 1 - paper.nodeFailure();
        double rack = 1 - paper.rackFailure();
        double survival = Math.pow(node, 6) * (Math.pow(rack, 3) + paper.rackFailure() * rack * rack);
        assertThat(paper.logged(THREE_RACKS, THREE_OR_ONE, 0)).isCloseTo(1 - survival, withinPercentage(1e-6));
    }

    @Test
    void agreesWithEveryCombinationOfFailuresOnUnevenRacks() {
        var model = new LossModel(0.1, 0.2);
        int[] rackOf = {0, 0, 0, 1, 1, 2, 3};
        List<Share> racks = List.of(new Share(3, 0), new Share(1, 1), new Share(0, 1), new Share(0, 1));
        for (int tolerated = 0; tolerated <= 2; tolerated++) {
            double loss = 0;
            for (int racksDown = 0; racksDown < 1 << racks.size(); racksDown++) {
                for (int nodesDown = 0; nodesDown < 1 << rackOf.length; nodesDown++) {
                    int elsewhere = 0;
                    for (int node = 0; node < rackOf.length; node++) {
                        elsewhere += (nodesDown >> node) & ~(racksDown >> rackOf[node]) & 1;
                    }
                    boolean survives = racksDown == 0
                            ? elsewhere <= 3
                            : Integer.bitCount(racksDown) <= tolerated && elsewhere == 0;
                    loss += survives ? 0 : chance(racksDown, racks.size(), 0.2) * chance(nodesDown, rackOf.length, 0.1);
                }
            }
            assertThat(model.committed(racks, new Tolerance(3, tolerated))).isCloseTo(loss, withinPercentage(1e-9));
        }
    }

    @Test
    void staysExactFarBelowADoublesPrecision() {
        assertThat(new LossModel(1e-9, 0).committed(THREE_RACKS, THREE_OR_ONE))
                .isCloseTo(126e-36, withinPercentage(1e-4));
    }

    private static double chance(int down, int of, double each) {
        return Math.pow(each, Integer.bitCount(down)) * Math.pow(1 - each, of - Integer.bitCount(down));
    }
}
