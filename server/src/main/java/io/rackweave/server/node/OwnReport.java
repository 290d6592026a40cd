package io.rackweave.server.node;

import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.chunkstore.DiskReport;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Levels;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.proto.DiskState;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.stripes.read.PeerCosts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What this node says of itself in heartbeats. It is refreshed in the background, so a slow disk delays no ping. */
final class OwnReport {
    /** A disk that takes longer to say how full it is keeps its last figures. */
    static final Duration LOOK_TIMEOUT = Duration.ofMillis(100);

    private final ChunkStore store;
    private final Catalog catalog;
    private final PeerCosts costs;
    private final LongSupplier membersRevision;
    private final LongPredicate retired;
    private final Path firstDirectory;
    private final Map<Path, Long> awaySince = new HashMap<>();
    private long cluster;
    private boolean wantsCommit;
    private @Nullable ClientLoad load;
    private NodeReport ofDisks = NodeReport.getDefaultInstance();
    private volatile NodeReport report = NodeReport.getDefaultInstance();

    OwnReport(
            ChunkStore store,
            Catalog catalog,
            PeerCosts costs,
            LongSupplier membersRevision,
            LongPredicate retired,
            Path firstDirectory) {
        this.firstDirectory = firstDirectory.toAbsolutePath().normalize();
        this.retired = retired;
        this.membersRevision = membersRevision;
        this.store = store;
        this.catalog = catalog;
        this.costs = costs;
    }

    /** The revision does not wait for a refresh, or one hung disk would hold up every join and drain. */
    NodeReport current() {
        NodeReport last = report;
        long revision = membersRevision.getAsLong();
        return last.hasMembersRevision() && last.getMembersRevision() == revision
                ? last
                : last.toBuilder().setMembersRevision(revision).build();
    }

    /** Only from now on do other nodes send chunks here. */
    synchronized void joined(UUID clusterId) {
        cluster = clusterId.getLeastSignificantBits();
        refresh();
    }

    synchronized void wantsCommit(boolean wanted) {
        wantsCommit = wanted;
    }

    synchronized void follow(ClientLoad ofClients) {
        load = ofClients;
    }

    /** Takes a report that has only what is full, and the faults that the chunk store does not know. */
    synchronized void describeDisks(NodeReport description) {
        if (!description.equals(ofDisks)) {
            ofDisks = description;
            refresh();
        }
    }

    synchronized void refresh() {
        var next = ofDisks.toBuilder()
                .setCluster(cluster)
                .setSupportedLevel(Levels.SUPPORTED)
                .setMembersRevision(membersRevision.getAsLong())
                .setWantsCommit(wantsCommit)
                .setRequestsAtWork(load == null ? 0 : (float) load.sinceLastLook())
                .addAllLeasesInUse(catalog.leasesInUse());
        List<DiskReport> disks = store.disks(LOOK_TIMEOUT);
        // From the same look as the disks, or a hung one could be missing from both lists and pass for lost.
        next.clearFaults();
        disks.forEach(disk -> addFaults(disk, next));
        next.addAllFaults(ofDisks.getFaultsList());
        disks.stream()
                .filter(DiskReport::inService)
                .forEach(disk -> next.addDisks(DiskState.newBuilder()
                        .setId(disk.id())
                        .setUsedBytes(disk.usedBytes())
                        .setFreeBytes(retired.test(disk.id()) ? 0 : disk.freeBytes())
                        .setFirst(isFirst(disk))
                        .setRetired(retired.test(disk.id()))
                        .setDirectory(String.valueOf(disk.directory().getParent()))));
        costs.measured().stream()
                .filter(peer -> peer.slowdown() > 1)
                .forEach(peer -> next.putSlowNodes(peer.node().value(), (float) peer.slowdown()));
        report = next.build();
    }

    private boolean isFirst(DiskReport disk) {
        return disk.directory().equals(DataDirectories.chunksIn(firstDirectory));
    }

    private void addFaults(DiskReport disk, NodeReport.Builder next) {
        if (disk.state() != DiskReport.State.AWAY) {
            awaySince.remove(disk.directory());
        }
        if (disk.fault() == null) {
            return;
        }
        var fault = DiskFault.newBuilder()
                .setDirectory(String.valueOf(disk.directory().getParent()))
                .setReason(disk.fault())
                .setTemporary(!disk.isBroken())
                .setHung(disk.fault().equals(DiskQueue.HUNG));
        if (disk.state() == DiskReport.State.AWAY) {
            long now = System.nanoTime();
            long since = awaySince.computeIfAbsent(disk.directory(), _ -> now);
            fault.setAwaySeconds((int) TimeUnit.NANOSECONDS.toSeconds(now - since));
        }
        next.addFaults(fault.setPart(DiskFault.Part.CHUNKS));
        if (fault.getHung() && isFirst(disk)) {
            next.addFaults(fault.setPart(DiskFault.Part.LOG));
            if (ofDisks.getVotes()) {
                next.addFaults(fault.setPart(DiskFault.Part.CATALOG));
            }
        }
    }
}
