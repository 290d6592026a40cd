package io.rackweave.repair;

import static io.rackweave.metadata.proto.JobState.DONE;
import static io.rackweave.metadata.proto.JobState.FAILED;
import static io.rackweave.repair.RepairFixture.USUAL;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.scrub.Scrub;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Repair of RS(3,2) stripes with more than two damaged chunks. */
class SalvageTest {
    private static final int BLOCK = 4096;
    private static final int CHUNK_BYTES = 300 * BLOCK + 99;

    private RepairFixture cluster;

    @BeforeEach
    void start(@TempDir Path directory) throws IOException {
        cluster = new RepairFixture(directory);
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    private void spoil(Stripe stripe, int block, int... chunks) throws IOException {
        for (int chunk : chunks) {
            cluster.flipAByte(stripe, chunk, block * BLOCK);
        }
    }

    private JobProgress scrub(JobState expected) throws IOException {
        long job = cluster.jobs()
                .start(Jobs.name(Scrub.KIND, ""), Optional.empty(), false)
                .getId();
        return cluster.awaitEnd(job, expected).getProgress();
    }

    @ParameterizedTest(name = "old holders: {0}")
    @ValueSource(booleans = {false, true})
    void aScrubRepairsABadBlockInEveryChunk(boolean oldHolders) throws IOException {
        cluster.peers.areOld = oldHolders;
        Stripe stripe = cluster.put("k", CHUNK_BYTES, USUAL);
        for (int chunk = 0; chunk < 5; chunk++) {
            spoil(stripe, 75 * chunk, chunk);
        }

        JobProgress end = scrub(DONE);

        assertThat(end.getMessage()).contains("Damaged chunks found: 5");
        assertThat(cluster.holdersOf(stripe)).isEqualTo(USUAL);
        cluster.assertAllWhole();
        if (!oldHolders) {
            // Each holder keeps its own sound blocks, so only the stand-ins for the bad ones travel.
            assertThat(cluster.network.sent(Purpose.REPAIR).crossRack()).isLessThan(CHUNK_BYTES);
        }
    }

    @Test
    void aDeadNodeIsRecoveredOnTopOfDamageThatNobodyKnewOf() throws IOException {
        Stripe stripe = cluster.put("k", CHUNK_BYTES, USUAL);
        for (int chunk : List.of(0, 2, 3, 4)) {
            spoil(stripe, 70 * chunk, chunk);
        }
        cluster.takeDown("a2", Duration.ofMinutes(2));

        cluster.awaitEnd(cluster.startRecovery("a2"), DONE);

        assertThat(cluster.holdersOf(stripe)).isEqualTo("a1 a3 b1 b2 c1");
        cluster.assertAllWhole();
    }

    @Test
    void damagedChecksumTablesAreRepairedBesideAMissingFile() throws IOException {
        // Too long for a holder to compute the table again, so each damaged entry costs its block.
        int large = 1100 * BLOCK;
        Stripe stripe = cluster.put("k", large, USUAL);
        cluster.lose(stripe, 0);
        for (int chunk = 1; chunk < 5; chunk++) {
            cluster.flipAByte(stripe, chunk, large + 400 * chunk);
        }

        scrub(DONE);

        cluster.assertAllWhole();
    }

    @Test
    void whatCannotBeDecodedIsNamedAndKeptAndTheRestIsRepaired() throws IOException {
        Stripe stripe = cluster.put("beyond repair", CHUNK_BYTES, USUAL);
        spoil(stripe, 100, 0, 1, 2);
        spoil(stripe, 200, 3);

        JobProgress end = scrub(FAILED);

        assertThat(end.getMessage()).contains("1 stripe: too few chunks").doesNotContain("keeps failing");
        assertThat(end.getAffectedObjectsList()).containsExactly("b/beyond repair");
        assertThat(end.getAffectedStripes()).isOne();
        List<Long> files = StripeFiles.files(stripe);
        assertThat(StripeFiles.files(cluster.catalog.stripe(stripe.getId())))
                .contains(files.get(0), files.get(1), files.get(2), files.get(4))
                .doesNotContain(files.get(3));
        assertThat(cluster.service().recovery().estimate(new NodeId("a1")).blockedStripes())
                .isOne();
    }

    @Test
    void blocksThatAreWrongDespiteTheirChecksumsAreNeverBuiltOn() throws IOException {
        Stripe stripe = cluster.put("k", CHUNK_BYTES, USUAL, chunks -> chunks[3][0]++);
        spoil(stripe, 0, 0, 4);
        spoil(stripe, 9, 1);

        JobProgress end = scrub(FAILED);

        assertThat(end.getMessage()).contains("repair keeps failing", "checksum");
        List<Long> files = StripeFiles.files(stripe);
        assertThat(StripeFiles.files(cluster.catalog.stripe(stripe.getId()))).contains(files.get(0), files.get(4));
    }
}
