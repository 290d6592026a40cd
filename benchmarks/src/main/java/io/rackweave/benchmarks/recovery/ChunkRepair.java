package io.rackweave.benchmarks.recovery;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** One 64 MiB chunk of RS(k,1), repaired by a whole job, against a direct send. Arguments: the values of k. */
public final class ChunkRepair {
    static final long CHUNK_BYTES = 64 << 20;
    static final NodeId TARGET = new NodeId("a1");

    /** A chain keeps all k links busy at once, which the processor can follow only at a low rate. */
    private static final Rate CHAIN_LINK = Rate.megabits(50);

    private static final Rate BASELINE_LINK = Rate.megabits(200);

    private ChunkRepair() {}

    public static void main(String[] arguments) throws IOException {
        var table = new Table("k", "Direct send", "Chain", "Chain / direct", "PPR / direct", "Conventional / direct");
        for (String argument : arguments.length == 0 ? List.of("6", "8", "10", "12") : List.of(arguments)) {
            int k = Integer.parseInt(argument);
            try (var lab = new RecoveryLab(oneRack(k + 1), k, 1)) {
                lab.load(1, CHUNK_BYTES);
                Duration fastDirect = directSend(lab, BASELINE_LINK);
                String conventional = ratio(repair(lab, Scheme.CONVENTIONAL), fastDirect);
                String ppr = ratio(repair(lab, Scheme.PPR), fastDirect);
                Duration direct = directSend(lab, CHAIN_LINK);
                Duration chain = repair(lab, Scheme.RACKWEAVE);
                table.row(k, direct, chain, ratio(chain, direct), ppr, conventional);
            }
        }
        table.print();
    }

    /** Unencrypted, like the direct send and the paper's prototype. */
    static ClusterSpec oneRack(int nodes) {
        return ClusterSpec.racks(nodes).setting("peer-tls: false");
    }

    /** Leaves every link at that rate. */
    static Duration directSend(RecoveryLab lab, Rate link) {
        lab.network().shapeNodes(link);
        return lab.directSend(new NodeId("a2"), TARGET, CHUNK_BYTES);
    }

    static Duration repair(RecoveryLab lab, Scheme scheme) throws IOException {
        lab.erase(TARGET);
        return recover(lab, scheme, 1);
    }

    static Duration recover(RecoveryLab lab, Scheme scheme, int chunks) throws IOException {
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
