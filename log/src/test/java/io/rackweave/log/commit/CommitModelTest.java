package io.rackweave.log.commit;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.log.Tools;
import io.rackweave.transport.Prerequisites;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Has Spin search every interleaving of the commit protocol's model. */
class CommitModelTest {
    @TempDir
    Path directory;

    @Test
    void noInterleavingLosesAWriteOrLeavesParityOutOfStep() throws Exception {
        assertThat(search("-DALL_SAFEGUARDS"))
                .contains("errors: 0")
                .doesNotContain("Search not completed", "max search depth too small");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "NO_EPOCH_CHECK",
                "NO_COMPARE_AND_SET",
                "APPLY_BEFORE_RECORD",
                "SETTLE_UNSEEN_WRITES",
                "TRIM_UNDER_OPEN_LEASE",
                "PUBLISH_UNDER_CLOSED_LEASE"
            })
    void everySafeguardIsNeeded(String removed) throws Exception {
        assertThat(search("-D" + removed)).contains("assertion violated", "errors: 1");
    }

    private String search(String flag) throws Exception {
        Prerequisites.programs("spin", "gcc");
        Files.copy(
                Path.of(System.getProperty("rackweave.root"), "log/src/test/spin/commit.pml"),
                directory.resolve("commit.pml"));
        Tools.run(directory, List.of("spin", flag, "-a", "commit.pml"));
        Tools.run(directory, List.of("gcc", "-DSAFETY", "-w", "-o", "pan", "pan.c"));
        return Tools.run(directory, List.of(directory.resolve("pan").toString(), "-E", "-n", "-w22"));
    }
}
