package io.rackweave.repair;

import static io.rackweave.metadata.proto.JobState.DONE;
import static io.rackweave.metadata.proto.JobState.FAILED;
import static io.rackweave.repair.RepairFixture.USUAL;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.recovery.Outlook;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.repair.recovery.Triage;
import io.rackweave.repair.recovery.Verdict;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchTest {
    @TempDir
    Path directory;

    @Test
    void aClockThatIsSetBackDelaysNoRecovery() throws IOException {
        try (var cluster = new RepairFixture(directory)) {
            cluster.put("k", 1000, USUAL);
            cluster.clockError = Duration.ofDays(3);
            cluster.takeDown("a2", Duration.ofMinutes(9));
            cluster.startDueJobs();

            cluster.clockError = Duration.ZERO;
            cluster.skew = Duration.ofMinutes(2);
            cluster.takeDown("a2", Duration.ofMinutes(11));
            cluster.awaitAutomatic(Recovery.RECOVER, "a2", DONE);
            cluster.assertAllWhole();
        }
    }

    @Test
    void theChunksOfAHungDiskAreWaitedForAsLongAsThoseOfANodeThatIsDown() throws IOException {
        try (var cluster = new RepairFixture(directory)) {
            Stripe stripe = cluster.put("k", 1000, USUAL);
            var triage = new Triage(new Random(1));

            cluster.hangDisk("a2", Duration.ofMinutes(9));
            cluster.startDueJobs();
            assertThat(cluster.jobs().latest(Jobs.name(Recovery.RECOVER, "a2"))).isEmpty();
            assertThat(triage.judge(stripe, Set.of(), Outlook.of(cluster, Optional.empty())))
                    .as("what another job would do with the stripe")
                    .isInstanceOf(Verdict.Blocked.class);

            cluster.hangDisk("a2", Duration.ofMinutes(11));
            assertThat(triage.judge(stripe, Set.of(), Outlook.of(cluster, Optional.empty())))
                    .isInstanceOf(Verdict.Work.class);
        }
    }

    @Test
    void aJobThatFailedIsTriedAgainAfterGrowingPauses() throws IOException {
        try (var cluster = new RepairFixture(directory)) {
            // With no spare node, the recovery fails at once.
            cluster.put("k", 1000, USUAL);
            cluster.takeDown("a2", Duration.ofMinutes(11));
            cluster.takeDown("a3", Duration.ofMinutes(11));
            cluster.leader = new NodeId("a1");
            long job = cluster.awaitAutomatic(Recovery.RECOVER, "a2", FAILED).getId();

            for (int attempt = 0; attempt < 2; attempt++) {
                cluster.skew = cluster.skew.plusSeconds(45);
                long next =
                        cluster.awaitAutomatic(Recovery.RECOVER, "a2", FAILED).getId();
                assertThat(next).isGreaterThan(job);
                job = next;
            }
            cluster.skew = cluster.skew.plusSeconds(20);
            assertThat(cluster.awaitAutomatic(Recovery.RECOVER, "a2", FAILED).getId())
                    .isEqualTo(job);
        }
    }
}
