package io.rackweave.it;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rackweave.testing.AwsCli;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.power.LoopDisk;
import java.net.URI;

/** Skips a test whose outside client is missing, except in CI, where it fails instead. */
final class OutsideTools {
    private OutsideTools() {}

    static void loopDisks() {
        assumeTrue(LoopDisk.isSupported() || System.getenv("CI") != null, "Loop devices need root and mkfs.ext4");
    }

    static AwsCli awsCli(URI endpoint, Secrets secrets) {
        assumeTrue(AwsCli.isInstalled() || System.getenv("CI") != null, "The aws CLI is not installed");
        return new AwsCli(endpoint, secrets);
    }
}
