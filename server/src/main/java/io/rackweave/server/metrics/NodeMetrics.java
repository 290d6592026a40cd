package io.rackweave.server.metrics;

import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.proto.DiskState;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.transport.Traffic;
import java.util.List;
import java.util.Locale;

/** A node's disks, its traffic and its view of its peers. It is all in memory, so no disk and no peer delays a scrape. */
public record NodeMetrics(NodeId self, ClusterHealth health, Traffic traffic) implements Scrape.Source {
    @Override
    public void addTo(Scrape scrape) {
        NodeReport report = health.lastReport(self);
        addDisks(scrape, report);
        scrape.flag("rackweave_log_half_full", "The log of small writes needs a commit.", report.getWantsCommit());
        scrape.flag("rackweave_log_disk_full", "The log's disk has no room for small writes.", report.getLogFull());
        scrape.flag("rackweave_catalog_voter", "This node keeps a replica of the catalog.", report.getVotes());
        scrape.flag(
                "rackweave_catalog_disk_full",
                "The catalog's disk has room only for deletes.",
                report.getCatalogFull());
        addPeers(scrape);
        var sent = scrape.counter("rackweave_peer_sent_bytes", "Bytes sent to other nodes.");
        traffic.snapshot().forEach((purpose, bytes) -> {
            sent.add(bytes.crossRack(), "purpose", label(purpose), "scope", "cross_rack");
            sent.add(bytes.inRack(), "purpose", label(purpose), "scope", "in_rack");
        });
    }

    private static void addDisks(Scrape scrape, NodeReport report) {
        var used = scrape.gauge("rackweave_disk_used_bytes", "What chunks take on a disk in service.");
        var free = scrape.gauge("rackweave_disk_free_bytes", "What chunks may still take. Absent for a drained disk.");
        for (DiskState disk : report.getDisksList()) {
            used.add(disk.getUsedBytes(), "directory", disk.getDirectory());
            if (!disk.getRetired()) {
                free.add(disk.getFreeBytes(), "directory", disk.getDirectory());
            }
        }
        var hung = scrape.gauge("rackweave_disk_hung", "The disk does not answer, and is routed around.");
        report.getDisksList().forEach(disk -> hung.add(0, "directory", disk.getDirectory()));
        report.getFaultsList().stream()
                .filter(fault -> fault.getHung() && fault.getPart() == DiskFault.Part.CHUNKS)
                .forEach(fault -> hung.add(1, "directory", fault.getDirectory()));
        var faults = scrape.gauge("rackweave_disk_faults", "Disks, logs and catalog replicas that are out of service.");
        for (DiskFault.Part part : List.of(DiskFault.Part.CHUNKS, DiskFault.Part.LOG, DiskFault.Part.CATALOG)) {
            faults.add(
                    report.getFaultsList().stream()
                            .filter(fault -> fault.getPart() == part)
                            .count(),
                    "part",
                    label(part));
        }
    }

    /** Counts and not a series for each peer, whose number would grow with the square of the cluster. */
    private void addPeers(Scrape scrape) {
        Topology topology = health.topology();
        List<NodeId> members = topology.nodeIds();
        long up = members.stream().filter(health::isUp).count();
        var nodes = scrape.gauge("rackweave_nodes", "The cluster's members, as this node sees them.");
        nodes.add(up, "state", "up");
        nodes.add(members.size() - up, "state", "down");
    }

    static String label(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
