package io.rackweave.benchmarks.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.Checkout;
import io.rackweave.transport.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class RollingUpgradeTest {
    /** The last commit of format 2. {@code .ci/run} builds its archive. */
    private static final String OLD_RELEASE = "20dfce8";

    @Test
    void theLastReleaseOfFormatTwoIsUpgradedUnderWrites() throws IOException, InterruptedException {
        Path archive = Checkout.root().resolve("target/releases/" + OLD_RELEASE + ".tar.gz");
        Prerequisites.require(
                Files.exists(archive), "the archive that `scripts/build-release " + OLD_RELEASE + "` makes");
        assertThat(RollingUpgrade.run(archive)).isEmpty();
    }
}
