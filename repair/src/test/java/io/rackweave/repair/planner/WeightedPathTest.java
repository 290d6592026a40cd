package io.rackweave.repair.planner;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class WeightedPathTest {
    private static final double NONE = Double.POSITIVE_INFINITY;

    /** The last node is the requestor. */
    private static final class Network implements WeightedPath.Links {
        private final double[][] weights;
        private final int[] racks;

        Network(int helpers, int distinctWeights, Random random) {
            weights = new double[helpers][];
            Arrays.setAll(
                    weights,
                    _ -> random.ints(helpers + 1, 1, distinctWeights + 1)
                            .asDoubleStream()
                            .toArray());
            racks = random.ints(helpers + 1, 0, 3).toArray();
        }

        @Override
        public double weight(int from, int to) {
            return weights[from][to];
        }

        @Override
        public boolean crossesRacks(int from, int to) {
            return racks[from] != racks[to];
        }

        double heaviest(int[] path) {
            double heaviest = 0;
            for (int hop = 0; hop < path.length; hop++) {
                heaviest =
                        Math.max(heaviest, weight(path[hop], hop + 1 < path.length ? path[hop + 1] : weights.length));
            }
            return heaviest;
        }

        double bruteForce(int missing, int head, int taken, int crossingsLeft) {
            if (crossingsLeft < 0 || missing == 0) {
                return crossingsLeft < 0 ? NONE : 0;
            }
            double best = NONE;
            for (int next = 0; next < weights.length; next++) {
                if ((taken >> next & 1) == 0) {
                    int left = crossingsLeft - (crossesRacks(next, head) ? 1 : 0);
                    double rest = bruteForce(missing - 1, next, taken | 1 << next, left);
                    best = Math.min(best, Math.max(weight(next, head), rest));
                }
            }
            return best;
        }
    }

    @Test
    void equalsBruteForce() {
        var random = new Random(3);
        for (int trial = 0; trial < 1000; trial++) {
            int helpers = 2 + random.nextInt(7);
            int length = 1 + random.nextInt(helpers);
            int crossings = trial % 2 == 0 ? length : random.nextInt(4);
            var network = new Network(helpers, trial % 3 == 0 ? 3 : 1000, random);

            Optional<int[]> path = new WeightedPath(helpers, length, network, _ -> true).lighterThan(NONE, crossings);

            assertThat(path.map(network::heaviest).orElse(NONE))
                    .isEqualTo(network.bruteForce(length, helpers, 0, crossings));
            path.ifPresent(found -> assertThat(found).hasSize(length).doesNotHaveDuplicates());
        }
    }

    @Test
    void usesOnlySetsThatSuffice() {
        var network = new Network(7, 1000, new Random(4));
        var search = new WeightedPath(7, 3, network, path -> Arrays.stream(path).allMatch(helper -> helper >= 4));
        assertThat(search.lighterThan(NONE, 3).orElseThrow()).containsExactlyInAnyOrder(4, 5, 6);
    }

    @Test
    void aVeryWideStripeStillGetsAPath() {
        var network = new Network(40, 1000, new Random(5));
        assertThat(new WeightedPath(40, 36, network, _ -> true)
                        .lighterThan(NONE, 36)
                        .orElseThrow())
                .hasSize(36)
                .doesNotHaveDuplicates();
    }
}
