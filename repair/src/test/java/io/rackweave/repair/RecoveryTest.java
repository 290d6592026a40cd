package io.rackweave.repair;

import static io.rackweave.metadata.proto.JobState.CANCELLED;
import static io.rackweave.metadata.proto.JobState.DONE;
import static io.rackweave.metadata.proto.JobState.FAILED;
import static io.rackweave.repair.RepairFixture.LONG;
import static io.rackweave.repair.RepairFixture.USUAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.repair.recovery.RecoveryEstimate;
import io.rackweave.repair.recovery.StripeIndex;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecoveryTest {
    private static final int SMALL = 40_000;
    private static final Duration JUST_NOW = Duration.ofSeconds(1);
    private static final Duration A_WHILE = Duration.ofMinutes(2);

    private RepairFixture cluster;

    @BeforeEach
    void start(@TempDir Path directory) throws IOException {
        cluster = new RepairFixture(directory);
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void aNodeThatIsUpGetsBackJustTheChunksThatAreGoneOrDamaged() throws IOException {
        cluster.lose(cluster.put("gone", SMALL, USUAL), 0);
        cluster.flipAByte(cluster.put("flipped", SMALL, USUAL), 0);
        Stripe sound = cluster.put("sound", SMALL, USUAL);
        RecoveryEstimate estimate = cluster.service().recovery().estimate(new NodeId("a1"));
        assertThat(estimate.bytes()).isEqualTo(SMALL);
        assertThat(estimate.crossRackBytes()).isEqualTo(SMALL);
        assertThat(cluster.plansRun).isEmpty();

        JobProgress end = cluster.awaitEnd(cluster.startRecovery("a1"), DONE).getProgress();

        assertThat(List.of(end.getBytesDone(), end.getBytesTotal(), end.getCrossRackBytes()))
                .containsOnly(2L * SMALL);
        assertThat(cluster.catalog.stripe(sound.getId())).isEqualTo(sound);
        cluster.assertAllWhole();
    }

    @Test
    void aNodeThatTheLeaderHasNotHeardYetIsNotTakenForDead() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.lose(stripe, 0);
        cluster.takeDown("a1", A_WHILE);
        long job = cluster.startRecovery("a1");
        await().pollDelay(Duration.ofMillis(500)).until(() -> cluster.job(job).getAttempt() == 1);
        cluster.bringBack("a1");

        cluster.awaitEnd(job, DONE);
        assertThat(cluster.holdersOf(stripe)).isEqualTo(USUAL);
    }

    @Test
    void stripesNearestToLossGoFirst() throws IOException {
        cluster.lose(cluster.put("safe", SMALL, "a1 a3 b1 b2 c1"), 0);
        Stripe urgent = cluster.put("urgent", SMALL, USUAL);
        cluster.lose(urgent, 0);
        cluster.takeDown("a2", JUST_NOW);
        cluster.hook = _ -> cluster.bringBack("a2");

        cluster.awaitEnd(cluster.startRecovery("a1"), DONE);

        assertThat(cluster.plansRun.getFirst().stripe().getId()).isEqualTo(urgent.getId());
        cluster.assertAllWhole();
    }

    @Test
    void busyClientsHoldBackAllButStripesWithNothingToSpare() throws IOException {
        long now = System.nanoTime();
        cluster.monotonicNanos = () -> now;
        cluster.requestsAtWork = 5;
        cluster.hook = _ -> cluster.skew = Duration.ofSeconds(2);
        Stripe urgent = cluster.put("urgent", SMALL, "a3 a2 b1 b2 c1");
        cluster.put("to verify", SMALL, USUAL);
        cluster.lose(cluster.put("first", SMALL, USUAL), 0);
        long resting = cluster.startRecovery("a1");
        await().atMost(LONG)
                .until(() -> cluster.job(resting).getProgress().getMessage().contains("Giving way"));

        Stripe safe = cluster.put("safe", SMALL, "a3 a1 b1 b2 c1");
        cluster.lose(safe, 0);
        cluster.lose(urgent, 0);
        cluster.takeDown("a2", JUST_NOW);
        long second = cluster.startRecovery("a3");
        await().atMost(LONG)
                .until(() -> cluster.job(second).getProgress().getMessage().contains("Giving way"));
        await().atMost(LONG).until(() -> !cluster.catalog.stripe(urgent.getId()).equals(urgent));
        assertThat(cluster.catalog.stripe(safe.getId())).isEqualTo(safe);

        cluster.bringBack("a2");
        cluster.requestsAtWork = 0;
        cluster.awaitEnd(resting, DONE);
        cluster.awaitEnd(second, DONE);
        cluster.assertAllWhole();
    }

    @Test
    void aDeadNodeIsRecoveredByItselfIntoItsOwnRack() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.takeDown("a2", Duration.ofMinutes(9));
        cluster.startDueJobs();
        assertThat(cluster.jobs().all()).isEmpty();

        cluster.skew = Duration.ofMinutes(2);
        cluster.takeDown("a2", Duration.ofMinutes(11));
        cluster.awaitAutomatic(Recovery.RECOVER, "a2", DONE);
        assertThat(cluster.holdersOf(stripe)).isEqualTo("a1 a3 b1 b2 c1");
        cluster.assertAllWhole();
    }

    @Test
    void aChunkPlacedAgainstTheRackRuleIsNotDoneAndMovesBackLater() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.takeDown("c1", JUST_NOW);

        JobProgress end = cluster.awaitEnd(cluster.startRecovery("c1"), FAILED).getProgress();
        assertThat(end.getMessage()).contains("tolerance of the storage class");
        assertThat(cluster.holdersOf(stripe)).isEqualTo("a1 a2 b1 b2 a3");

        cluster.plansRun.clear();
        cluster.bringBack("c1");
        cluster.awaitAutomatic(Recovery.REENCODE, "", DONE);
        assertThat(cluster.holdersOf(stripe)).isEqualTo(USUAL);
        assertThat(cluster.catalog.stripe(stripe.getId()).getNarrow()).isFalse();
        assertThat(cluster.plansRun.getLast().bytesSent(_ -> true)).isEqualTo(SMALL);
        cluster.assertAllWhole();
    }

    @Test
    void whatCannotBeRebuiltIsNamedAndKept() throws IOException {
        cluster.leader = new NodeId("b1");
        cluster.takeDown("a3", A_WHILE);
        cluster.takeDown("a2", JUST_NOW);
        cluster.put("homeless", SMALL, USUAL);
        Stripe beyondRepair = cluster.put("beyond repair", SMALL, "a2 a3 b1 b2 c1");
        cluster.lose(beyondRepair, 2);
        new StripeIndex(cluster.catalog)
                .markDamaged(
                        List.of(StripeIndex.file(
                                beyondRepair, StripeFiles.files(beyondRepair).get(2))),
                        true);

        JobProgress end = cluster.awaitEnd(cluster.startRecovery("a2"), FAILED).getProgress();

        assertThat(end.getMessage()).contains("too few chunks", "Bring back a2, a3", "nowhere to go", "Start a2 again");
        assertThat(end.getAffectedObjectsList()).containsExactly("b/beyond repair", "b/homeless");
        assertThat(cluster.catalog.stripe(beyondRepair.getId())).isEqualTo(beyondRepair);
    }

    @Test
    void aHelperThatDiesIsPlannedAroundAndAwaited() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.takeDown("a2", JUST_NOW);
        cluster.hook = _ -> {
            if (cluster.plansRun.size() == 1) {
                cluster.takeDown("b1", JUST_NOW);
            }
        };
        long job = cluster.startRecovery("a2");

        await().atMost(LONG)
                .until(() -> cluster.job(job).getProgress().getMessage().contains("Start or recover b1"));
        assertThat(cluster.holdersOf(stripe)).isEqualTo("a1 a3 b1 b2 c1");
        cluster.bringBack("b1");

        assertThat(cluster.awaitEnd(job, DONE).getProgress().getBytesDone()).isEqualTo(SMALL);
        cluster.assertAllWhole();
    }

    @Test
    void aHelperWithABadChunkIsRepairedToo() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.lose(stripe, 0);
        cluster.flipAByte(stripe, 2);
        cluster.awaitEnd(cluster.startRecovery("a1"), DONE);
        cluster.assertAllWhole();
    }

    @Test
    void aSourceThatIsWrongDespiteItsChecksumsIsNeverBuiltOn() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL, chunks -> chunks[3][5]++);
        cluster.lose(stripe, 0);
        cluster.awaitEnd(cluster.startRecovery("a1"), DONE);
        assertThat(cluster.plansRun).hasSizeGreaterThan(1);
        assertThat(cluster.catalog.stripe(stripe.getId()).getChunks(0).getChecksum())
                .isEqualTo(stripe.getChunks(0).getChecksum());
        cluster.assertAllWhole();
    }

    @Test
    void aRepairThatLosesToAnotherChangeIsPlannedAgain() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.lose(stripe, 0);
        var newEpoch =
                StripeFiles.replacement(stripe, stripe.toBuilder().setEpoch(7).build());
        cluster.hook = _ -> cluster.catalog.submit(Command.newBuilder()
                .setReplaceStripes(ReplaceStripes.newBuilder().addReplacements(newEpoch)));

        JobProgress end = cluster.awaitEnd(cluster.startRecovery("a1"), DONE).getProgress();

        assertThat(cluster.plansRun).hasSize(2);
        assertThat(end.getBytesDone()).isEqualTo(SMALL);
        assertThat(cluster.catalog.stripe(stripe.getId()).getEpoch()).isEqualTo(7);
        cluster.assertAllWhole();
    }

    @Test
    void aJobKeepsItsControlsThroughAChangeOfLeaderAndWaitsForTheVoters() throws IOException {
        int large = 6 << 20;
        cluster.lose(cluster.put("k", large, USUAL), 0);
        cluster.voters = Optional.of("One is missing.");
        var name = Jobs.name(Recovery.RECOVER, "a1");
        long job = cluster.jobs()
                .start(name, Optional.of(new Rate(300_000)), false)
                .getId();
        assertThat(cluster.startRecovery("a1")).isEqualTo(job);
        await().atMost(LONG).until(() -> cluster.job(job).getProgress().getBytesPerSecond() > 0);

        cluster.jobs().setPaused(job, true);
        cluster.jobs().setThrottle(job, Optional.empty());
        cluster.leader = new NodeId("b2");
        await().atMost(LONG).until(() -> cluster.job(job).getAttempt() == 2);
        await().during(Duration.ofSeconds(1))
                .until(() -> cluster.job(job).getProgress().getBytesDone() < large);

        cluster.jobs().setPaused(job, false);
        await().atMost(LONG)
                .until(() -> cluster.job(job).getProgress().getMessage().contains("One is missing."));
        cluster.voters = Optional.empty();
        JobProgress end = cluster.awaitEnd(job, DONE).getProgress();
        assertThat(List.of(end.getBytesDone(), end.getBytesTotal())).containsOnly((long) large);
        cluster.assertAllWhole();
    }

    @Test
    void aCancelledRecoveryStartsAgainOnlyMuchLater() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.voters = Optional.of("Not yet.");
        long job = cluster.startRecovery("a2");
        cluster.jobs().cancel(job);
        cluster.awaitEnd(job, CANCELLED);
        await().pollDelay(Duration.ofMillis(500))
                .until(() -> cluster.jobs().running().isEmpty());
        cluster.takeDown("a2", Duration.ofMinutes(11));

        cluster.startDueJobs();
        assertThat(cluster.jobs().all()).hasSize(1);
        assertThat(cluster.holdersOf(stripe)).isEqualTo(USUAL);

        cluster.voters = Optional.empty();
        cluster.skew = Duration.ofHours(2);
        cluster.awaitAutomatic(Recovery.RECOVER, "a2", DONE);
    }

    @Test
    void reportedDamageIsCheckedAndThenRepaired() throws IOException {
        Stripe stripe = cluster.put("k", SMALL, USUAL);
        cluster.flipAByte(stripe, 4);
        List<Long> files = StripeFiles.files(stripe);
        new StripeIndex(cluster.catalog)
                .markDamaged(
                        List.of(StripeIndex.file(stripe, files.get(1)), StripeIndex.file(stripe, files.get(4))), true);

        JobProgress end = cluster.awaitAutomatic(Recovery.REPAIR, "", DONE).getProgress();

        assertThat(end.getBytesDone()).isEqualTo(SMALL);
        cluster.assertAllWhole();
    }
}
