package io.rackweave.server.plan;

import io.rackweave.config.Tolerance;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;

/**
 * The reliability model of the CAU paper, section 3.5, for racks of any sizes. Nodes and racks fail independently. A
 * stripe survives a few nodes while all its racks stand, or a few racks while all its other nodes do.
 *
 * <p>The paper subtracts the chance of survival from 1. Here the ways to lose are added up, which stays exact where
 * the answer is below a double's precision.
 *
 * @param nodeFailure the chance that a node fails within the window
 */
public record LossModel(double nodeFailure, double rackFailure) {
    public static final double NODE_YEARS = 10;

    /** From 2.78% of rack switches a year. The paper's text rounds this to 36, and its results do not. */
    public static final double RACK_YEARS = 35.5;

    private static final double SECONDS_A_YEAR = 365 * 86_400;

    /** A stripe's nodes in one rack. */
    record Share(int data, int parity) {
        int nodes() {
            return data + parity;
        }
    }

    /** For lifetimes that are exponentially distributed around these means. */
    public static LossModel over(Duration window, double nodeYears, double rackYears) {
        double years = (double) window.toMillis() / 1000 / SECONDS_A_YEAR;
        return new LossModel(-Math.expm1(-years / nodeYears), -Math.expm1(-years / rackYears));
    }

    /** The chance of losing a stripe whose parity is up to date. */
    double committed(List<Share> racks, Tolerance tolerance) {
        double[] failed = failures(racks.stream().mapToInt(Share::nodes).sum());
        return noRackFails(racks) * from(failed, tolerance.nodes() + 1) + byRacks(racks, tolerance.racks());
    }

    /** The same while its data nodes have writes in their logs, each with {@code replicas} copies on parity nodes. */
    double logged(List<Share> racks, Tolerance tolerance, int replicas) {
        double[] data = failures(racks.stream().mapToInt(Share::data).sum());
        double[] parity = failures(racks.stream().mapToInt(Share::parity).sum());
        double byNodes = 0;
        for (int lost = 0; lost < data.length; lost++) {
            int fatal = Math.max(0, tolerance.nodes() + 1 - lost);
            byNodes += data[lost] * from(parity, lost == 0 ? fatal : Math.min(fatal, replicas));
        }
        double loss = noRackFails(racks) * byNodes + byRacks(racks, Math.min(tolerance.racks(), replicas));
        if (replicas == 0 && tolerance.racks() > 0) {
            // Even with no replica, a rack that has only parity may fail.
            int nodes = racks.stream().mapToInt(Share::nodes).sum();
            for (Share rack : racks) {
                if (rack.data() == 0) {
                    loss -= rackFailure
                            * Math.pow(1 - rackFailure, racks.size() - 1)
                            * Math.pow(1 - nodeFailure, nodes - rack.nodes());
                }
            }
        }
        return loss;
    }

    private double noRackFails(List<Share> racks) {
        return Math.pow(1 - rackFailure, racks.size());
    }

    /** The chance that more racks fail than are tolerated, or any rack together with a node of another. */
    private double byRacks(List<Share> racks, int tolerated) {
        // By the number of failed racks so far: with all the other nodes up, and with one of them down.
        double[] whole = new double[racks.size() + 1];
        double[] hurt = new double[racks.size() + 1];
        whole[0] = 1;
        for (Share rack : racks) {
            double nodeDown = from(failures(rack.nodes()), 1);
            for (int down = racks.size(); down >= 0; down--) {
                hurt[down] = (1 - rackFailure) * (hurt[down] + whole[down] * nodeDown)
                        + (down == 0 ? 0 : rackFailure * hurt[down - 1]);
                whole[down] = (1 - rackFailure) * whole[down] * (1 - nodeDown)
                        + (down == 0 ? 0 : rackFailure * whole[down - 1]);
            }
        }
        return from(hurt, 1) + from(whole, tolerated + 1);
    }

    /** The chance of each number of failures among so many nodes. */
    private double[] failures(int nodes) {
        double[] chance = new double[nodes + 1];
        chance[0] = 1;
        for (int seen = 1; seen <= nodes; seen++) {
            for (int down = seen; down >= 0; down--) {
                chance[down] = (1 - nodeFailure) * chance[down] + (down == 0 ? 0 : nodeFailure * chance[down - 1]);
            }
        }
        return chance;
    }

    private static double from(double[] chance, int least) {
        return Arrays.stream(chance).skip(least).sum();
    }
}
