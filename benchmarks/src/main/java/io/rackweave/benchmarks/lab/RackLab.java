package io.rackweave.benchmarks.lab;

import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.ProcessCluster;

/** A cluster of real node processes on a {@link LabNetwork}. Links are unshaped at first, so data loads quickly. */
public record RackLab(LabNetwork network, ProcessCluster cluster) implements AutoCloseable {
    /** Starts every node, and waits until all are ready. */
    public static RackLab start(ClusterSpec spec) {
        RackLab lab = create(spec);
        try {
            lab.cluster.startAll();
            return lab;
        } catch (RuntimeException e) {
            lab.close();
            throw e;
        }
    }

    /** Starts no process: for experiments that run other programs in the nodes' places. */
    public static RackLab create(ClusterSpec spec) {
        LabNetwork network = new LabNetwork(spec.layout());
        try {
            return new RackLab(network, new ProcessCluster(spec, network));
        } catch (RuntimeException e) {
            network.close();
            throw e;
        }
    }

    @Override
    public void close() {
        try (network) {
            cluster.close();
        }
    }
}
