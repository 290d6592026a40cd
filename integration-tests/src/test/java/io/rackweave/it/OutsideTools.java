package io.rackweave.it;

import io.rackweave.testing.AwsCli;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.power.LoopDisk;
import io.rackweave.transport.Prerequisites;
import java.net.URI;

/** The prerequisites that several tests have. */
final class OutsideTools {
    private OutsideTools() {}

    static void loopDisks() {
        Prerequisites.require(LoopDisk.isSupported(), "loop devices, and so root and mkfs.ext4");
    }

    static AwsCli awsCli(URI endpoint, Secrets secrets) {
        Prerequisites.require(AwsCli.isInstalled(), "the aws CLI");
        return new AwsCli(endpoint, secrets);
    }
}
