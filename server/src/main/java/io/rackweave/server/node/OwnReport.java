package io.rackweave.server.node;

import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.DiskReport;
import io.rackweave.metadata.Catalog;
import io.rackweave.stripes.proto.DiskState;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.stripes.read.PeerCosts;
import java.util.UUID;
import java.util.function.LongSupplier;

/** What this node says of itself in heartbeats. It is refreshed in the background, so a slow disk delays no ping. */
final class OwnReport {
    private final ChunkStore store;
    private final Catalog catalog;
    private final PeerCosts costs;
    private final LongSupplier membersRevision;
    private long cluster;
    private boolean wantsCommit;
    private NodeReport ofDisks = NodeReport.getDefaultInstance();
    private volatile NodeReport report = NodeReport.getDefaultInstance();

    OwnReport(ChunkStore store, Catalog catalog, PeerCosts costs, LongSupplier membersRevision) {
        this.membersRevision = membersRevision;
        this.store = store;
        this.catalog = catalog;
        this.costs = costs;
    }

    NodeReport current() {
        return report;
    }

    /** Only from now on do other nodes send chunks here. */
    synchronized void joined(UUID clusterId) {
        cluster = clusterId.getLeastSignificantBits();
        refresh();
    }

    synchronized void wantsCommit(boolean wanted) {
        wantsCommit = wanted;
    }

    /** Takes a report that has only the faults, and what is full. */
    synchronized void describeDisks(NodeReport description) {
        if (!description.equals(ofDisks)) {
            ofDisks = description;
            refresh();
        }
    }

    synchronized void refresh() {
        var next = ofDisks.toBuilder()
                .setCluster(cluster)
                .setMembersRevision(membersRevision.getAsLong())
                .setWantsCommit(wantsCommit)
                .addAllLeasesInUse(catalog.leasesInUse());
        store.disks().stream()
                .filter(DiskReport::inService)
                .forEach(disk -> next.addDisks(DiskState.newBuilder()
                        .setId(disk.id())
                        .setUsedBytes(disk.usedBytes())
                        .setFreeBytes(disk.freeBytes())));
        costs.measured().stream()
                .filter(peer -> peer.slowdown() > 1)
                .forEach(peer -> next.putSlowNodes(peer.node().value(), (float) peer.slowdown()));
        report = next.build();
    }
}
