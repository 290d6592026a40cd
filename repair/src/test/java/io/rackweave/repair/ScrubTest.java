package io.rackweave.repair;

import static io.rackweave.metadata.proto.JobState.DONE;
import static io.rackweave.metadata.proto.JobState.FAILED;
import static io.rackweave.repair.RepairFixture.USUAL;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.scrub.Scrub;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScrubTest {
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
    void whenItIsDueItRepairsDamageAndSendsAlmostNothingItself() throws IOException {
        int large = 5_000_001;
        cluster.put("sound", large, USUAL);
        cluster.put("tiny", 1, USUAL);
        Stripe damaged = cluster.put("damaged", 50_000, USUAL);
        cluster.flipAByte(damaged, 4);
        cluster.lose(damaged, 1);

        cluster.skew = Duration.ofDays(31);
        JobProgress end = cluster.awaitAutomatic(Scrub.KIND, "", DONE).getProgress();

        assertThat(end.getMessage()).contains("Stripes checked: 3", "Damaged chunks found: 2");
        assertThat(cluster.network.sent(Purpose.SCRUB).crossRack()).isBetween(1L, large / 1000L);
        cluster.assertAllWhole();
    }

    @Test
    void oneWrongByteUnderAGoodChecksumIsFoundAndItsChunkNamed() throws IOException {
        cluster.put("sound", 70_001, USUAL);
        Stripe wrong = cluster.put("wrong", 70_001, USUAL, chunks -> chunks[3][70_000] ^= 1);

        JobProgress end = cluster.awaitEnd(scrub(), FAILED).getProgress();

        assertThat(end.getMessage())
                .contains("in stripe " + HexFormat.of().toHexDigits(wrong.getId()) + ", chunk 3 is the odd one out");
        assertThat(end.getAffectedObjectsList()).containsExactly("b/wrong");
        assertThat(cluster.catalog.stripe(wrong.getId())).isEqualTo(wrong);
    }

    @Test
    void itIsNotDoneIfSomeChunksCouldNotBeRead() throws IOException {
        cluster.put("k", 1000, USUAL);
        cluster.takeDown("c1", Duration.ofSeconds(1));
        JobProgress end = cluster.awaitEnd(scrub(), FAILED).getProgress();
        assertThat(end.getMessage()).contains("such as c1");
        assertThat(end.getAffectedObjectsList()).containsExactly("b/k");
    }

    @Test
    void aDiskThatRefusesCallsLeavesItsChunksUnreadAndNotDamaged() throws IOException {
        Stripe stripe = cluster.put("k", 1000, USUAL);
        cluster.refuseCalls("a2");

        JobProgress end = cluster.awaitEnd(scrub(), FAILED).getProgress();

        assertThat(end.getMessage()).contains("such as a2");
        assertThat(cluster.catalog.stripe(stripe.getId())).isEqualTo(stripe);
    }

    private long scrub() throws IOException {
        return cluster.jobs()
                .start(Jobs.name(Scrub.KIND, ""), Optional.empty(), false)
                .getId();
    }
}
