package io.rackweave.benchmarks.recovery;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** One 64 MiB chunk of RS(k,3), repaired by a whole job, against a direct send. Arguments: the values of k. */
public final class ChunkRepair {
    static final long CHUNK_BYTES = 64 << 20;
    static final Rate LINK = Rate.megabits(100);
    static final NodeId TARGET = new NodeId("a1");

    private ChunkRepair() {}

    public static void main(String[] arguments) throws IOException {
        var table = new Table("k", "Direct send", "Chain", "Chain / direct", "PPR", "Conventional");
        for (int k : arguments.length == 0
                ? List.of(6, 8, 10, 12)
                : Stream.of(arguments).map(Integer::valueOf).toList()) {
            try (var lab = new RecoveryLab(ClusterSpec.racks(k + 3), k, 3)) {
                loadAndShape(lab);
                Duration direct = lab.directSend(new NodeId("a2"), TARGET, CHUNK_BYTES);
                Duration chain = median(lab, Scheme.RACKWEAVE);
                table.row(
                        k,
                        direct,
                        chain,
                        ratio(chain, direct),
                        repair(lab, Scheme.PPR, 1),
                        repair(lab, Scheme.CONVENTIONAL, 1));
            }
        }
        table.print();
    }

    /** Repairs once at full speed first, so that the nodes' code is compiled. */
    static void loadAndShape(RecoveryLab lab) throws IOException {
        lab.load(1, CHUNK_BYTES);
        repair(lab, Scheme.RACKWEAVE, 1);
        lab.network().shapeNodes(LINK);
    }

    static Duration median(RecoveryLab lab, Scheme scheme) throws IOException {
        return Stream.of(repair(lab, scheme, 1), repair(lab, scheme, 1), repair(lab, scheme, 1))
                .sorted()
                .toList()
                .get(1);
    }

    static Duration repair(RecoveryLab lab, Scheme scheme, int chunks) throws IOException {
        if (chunks == 1) {
            lab.erase(TARGET);
        }
        RecoveryLab.Run run = lab.recover(TARGET, scheme);
        if (run.rebuiltBytes() != chunks * CHUNK_BYTES) {
            throw new IllegalStateException("The job rebuilt " + run.rebuiltBytes() + " bytes");
        }
        return run.time();
    }

    static String ratio(Duration time, Duration direct) {
        return "%.3f".formatted((double) time.toNanos() / (double) direct.toNanos());
    }
}
