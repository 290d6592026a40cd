package io.rackweave.benchmarks.recovery;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;

/** A wiped node that held the smallest chunks that an object of its own can have. No link is shaped. */
public final class RecoverTinyChunks {
    private static final int CHUNKS = 3000;
    private static final long CHUNK_BYTES = 22 << 10;

    private RecoverTinyChunks() {}

    public static void main(String[] arguments) throws IOException {
        try (var lab = new RecoveryLab(ClusterSpec.racks(3, 3, 3), 6, 3)) {
            var lost = new NodeId("a1");
            lab.load(CHUNKS, CHUNK_BYTES);
            lab.wipe(lost);
            RecoveryLab.Run run = lab.recover(lost, Scheme.RACKWEAVE);
            long chunks = run.rebuiltBytes() / CHUNK_BYTES;
            var table = new Table("Chunks of 22 KiB", "Time", "Chunks a second", "Cross-rack / rebuilt");
            table.row(
                    chunks,
                    run.time(),
                    Math.round((double) chunks / run.seconds()),
                    (double) run.traffic().crossRackBytes() / (double) run.rebuiltBytes());
            table.print();
        }
    }
}
