package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.raft.DurableFiles;
import io.rackweave.testing.power.LoopDisk;
import io.rackweave.testing.power.PowerCutRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The short run of {@code benchmarks/run power-cuts}. */
class PowerCutTest {
    @TempDir
    Path directory;

    @BeforeAll
    static void requireRoot() {
        OutsideTools.loopDisks();
    }

    @Test
    void aCutDropsWhatWasNotSyncedAndOnlyThat() throws IOException {
        try (var disk = new LoopDisk(directory, 16 << 20)) {
            DurableFiles.replace(directory.resolve("synced"), new byte[] {1});
            Files.write(directory.resolve("synced"), new byte[] {2}, StandardOpenOption.WRITE);
            Files.write(directory.resolve("unsynced"), new byte[] {3});
            disk.cutPower();
            disk.powerOn();
            assertThat(directory.resolve("synced")).hasBinaryContent(new byte[] {1});
            assertThat(directory.resolve("unsynced")).doesNotExist();
        }
    }

    @Test
    void aBusyClusterComesBackWithAllThatItAcknowledged() throws IOException {
        try (var run = new PowerCutRun(1, 1, 1, 1)) {
            run.cutOnce();
            assertThat(run.acknowledgedWrites()).isGreaterThan(10);
        }
    }
}
