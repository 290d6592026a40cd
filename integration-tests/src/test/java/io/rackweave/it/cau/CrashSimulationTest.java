package io.rackweave.it.cau;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Tells the same story again and again, and each time crashes whichever node takes the next step of it: a message, a
 * write, a sync or a catalog command. {@code -Dsimulation.stride=1} leaves no step out; {@code -Dsimulation.seed}
 * changes the bytes, the gateways and the coordinators.
 */
class CrashSimulationTest {
    private static final int STRIDE = Integer.getInteger("simulation.stride", 13);
    private static final long SEED = Long.getLong("simulation.seed", 1);

    @Test
    void noCrashLosesAnAcknowledgedWriteOrLeavesParityOutOfStep(@TempDir Path directory) throws Exception {
        try (var cluster = new SimulatedCluster(directory)) {
            int crashes = 0;
            while (crashesAndRecovers(cluster, (int) (SEED % STRIDE) + crashes * STRIDE)) {
                crashes++;
            }
            Set<String> kinds = new TreeSet<>(cluster.fuse.kindsCrashedAt());
            System.out.printf("Crashed at %d steps of %d kinds: %s%n", crashes, kinds.size(), kinds);
            assertThat(crashes * STRIDE).as("steps in the story").isGreaterThan(300);
            if (STRIDE == 1) {
                assertThat(kinds)
                        .contains(
                                "syncs log",
                                "writes chunk in place",
                                "receives chunk.read",
                                "receives plan.part",
                                "receives commit.copy",
                                "has submitted RECORD_COMMIT",
                                "submits REPLACE_STRIPES");
            }
        }
    }

    /** False once the story has fewer steps. */
    private static boolean crashesAndRecovers(SimulatedCluster cluster, int step) throws Exception {
        var story = new Story(cluster, SEED);
        cluster.outagesAreLong = new Random(SEED + step * 7919L).nextInt(4) == 0;
        cluster.fuse.arm(step);
        try {
            story.tell();
            SimulatedNode victim = cluster.fuse.disarm();
            story.checkEveryKey();
            if (victim != null) {
                cluster.restart(victim);
            }
            story.checkParity();
            story.checkEveryKey();
            story.settle();
            story.checkParity();
            story.checkEveryKey();
            story.deleteEverything();
            return victim != null;
        } catch (IOException | AssertionError e) {
            throw new AssertionError("seed %d, step %d: %s".formatted(SEED, step, cluster.fuse.fatalStep()), e);
        }
    }
}
