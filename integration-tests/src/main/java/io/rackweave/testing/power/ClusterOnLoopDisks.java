package io.rackweave.testing.power;

import static java.util.Objects.requireNonNull;

import io.netty.util.concurrent.EventExecutor;
import io.rackweave.config.NodeId;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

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

    /**
     * Cuts all disks. The nodes go on running, but nothing that they do can last.
     *
     * <p>A sync that is under way while ext4 shuts down may report success for bytes that are lost, which a machine
     * without power cannot. So no message passes until every disk is off, and no answer may be believed once
     * {@code silence} has run.
     */
    public void cutPower(Runnable silence) throws IOException {
        var allOff = new CompletableFuture<Boolean>();
        try {
            for (EventExecutor loop : cluster.loops().group()) {
                var held = new CompletableFuture<Boolean>();
                loop.execute(() -> {
                    held.complete(true);
                    allOff.join();
                });
                Futures.await(held);
            }
            silence.run();
            for (LoopDisk disk : disks.values()) {
                disk.cutPower();
            }
        } finally {
            allOff.complete(true);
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
