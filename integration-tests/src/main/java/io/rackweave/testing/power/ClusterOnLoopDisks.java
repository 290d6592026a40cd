package io.rackweave.testing.power;

import static java.util.Objects.requireNonNull;

import io.rackweave.config.NodeId;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** An embedded cluster in which each node has a {@link LoopDisk}. */
public final class ClusterOnLoopDisks implements AutoCloseable {
    private final EmbeddedCluster cluster;
    private final Map<String, LoopDisk> disks = new TreeMap<>();

    /** Takes over a cluster that has never run, and starts it. */
    public ClusterOnLoopDisks(EmbeddedCluster cluster, long diskBytes) throws IOException {
        this.cluster = cluster;
        try {
            for (NodeId node : cluster.config().topology().nodeIds()) {
                disks.put(node.value(), new LoopDisk(cluster.dataOf(node.value()), diskBytes));
            }
            cluster.startAll();
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    public EmbeddedCluster cluster() {
        return cluster;
    }

    public LoopDisk disk(String node) {
        return requireNonNull(disks.get(node), node);
    }

    /** Cuts all disks side by side. The nodes go on running, but nothing that they do can last. */
    public void cutPower() throws IOException {
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            var cuts = new ArrayList<Future<Boolean>>();
            for (LoopDisk disk : disks.values()) {
                cuts.add(threads.submit(() -> {
                    disk.cutPower();
                    return true;
                }));
            }
            for (Future<Boolean> cut : cuts) {
                Futures.await(cut);
            }
        }
    }

    public void stopNodes() {
        cluster.stop(cluster.running().toArray(String[]::new));
    }

    /** Brings the disks back, and the stopped nodes on them. */
    public void boot() throws IOException {
        disks.values().forEach(LoopDisk::powerOn);
        cluster.startAll();
    }

    @Override
    public void close() {
        stopNodes();
        disks.values().forEach(LoopDisk::close);
        cluster.close();
    }
}
