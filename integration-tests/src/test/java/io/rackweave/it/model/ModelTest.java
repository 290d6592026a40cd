package io.rackweave.it.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Random;
import org.junit.jupiter.api.Test;

/**
 * Random S3 and admin operations against a cluster with faults and against a reference in memory. A long run sets
 * {@code -Dmodel.episodes}, and gets a new seed unless it sets {@code -Dmodel.seed}. The seed fixes the operations and
 * the faults, but not the timing of the nodes' threads.
 */
class ModelTest {
    private static final boolean IS_LONG = Integer.getInteger("model.episodes") != null;
    private static final int RACK_SIZE = Integer.getInteger("model.rackSize", 2);

    /** By default each harm comes once. */
    private static final int EPISODES =
            Integer.getInteger("model.episodes", Math.ceilDiv(UnreliableCluster.Harm.values().length, RACK_SIZE));

    private static final int STEPS_AN_EPISODE = IS_LONG ? 150 : 40;
    private static final long SEED = Long.getLong("model.seed", IS_LONG ? new Random().nextInt(Integer.MAX_VALUE) : 1);

    @Test
    void theClusterBehavesLikeTheReferenceThroughFaults() throws IOException {
        System.out.println("The model's seed is " + SEED);
        try (var run = new ModelRun(SEED, RACK_SIZE)) {
            try {
                check(run);
            } catch (AssertionError | IOException | RuntimeException e) {
                System.out.println(String.join("\n", run.lastSteps));
                throw new AssertionError("with -Dmodel.seed=%d, at step %d: %s".formatted(SEED, run.steps, e), e);
            }
            System.out.printf(
                    "%d steps under %d faults matched; %d ended in an error%n",
                    run.steps, EPISODES * RACK_SIZE, run.errors);
        }
    }

    private static void check(ModelRun run) throws IOException {
        run.faulty.cluster.startAll();
        run.takeSteps(STEPS_AN_EPISODE);
        for (int episode = 1; episode <= EPISODES; episode++) {
            run.episode(STEPS_AN_EPISODE);
            if (episode % 7 == 0) run.replaceANode(STEPS_AN_EPISODE);
        }
        run.faulty.finish("log/commit");
        run.faulty.finish("scrub");
        run.compareEverything();
        assertThat(run.errors).as("steps that ended in an error").isLessThan(run.steps / 10);
        // Claims on packed stripes take ten seconds to lapse.
        if (IS_LONG) {
            run.deleteEverything();
            await().atMost(UnreliableCluster.PATIENCE)
                    .ignoreException(UncheckedIOException.class)
                    .untilAsserted(
                            () -> assertThat(run.faulty.cluster.chunkFiles()).isEmpty());
        }
    }
}
