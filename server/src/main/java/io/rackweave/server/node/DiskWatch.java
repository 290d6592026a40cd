package io.rackweave.server.node;

import static java.util.Objects.requireNonNull;

import io.rackweave.chunkstore.DiskErrors;
import io.rackweave.chunkstore.DiskReport;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.NodeId;
import io.rackweave.log.local.AppendLog;
import io.rackweave.metadata.raft.Halt;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.proto.NodeReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * Chunks, the log and the catalog share a node's first disk. This tells each when another has found that disk broken,
 * sees them through a disk that fills, and tells the cluster.
 */
record DiskWatch(Membership member, AppendLog log, FileAccess files) {
    /** One round. A step that fails on a broken disk must not keep the others from running. */
    void look() throws IOException {
        try {
            retryIfThereIsRoom();
            for (Path directory : member.directories.paths()) {
                new Ballast(directory, files).adjust();
            }
        } finally {
            spreadFault();
            member.report.describeDisks(describe());
            member.catalog.setFull(isCatalogFull());
        }
    }

    private FileAccess.Space space() {
        return files.space(member.firstDirectory());
    }

    /** The halt of a replica that only wants room, or file handles. */
    private static boolean passes(Halt halt) {
        return DiskErrors.isOutOfSpace(halt.cause()) || DiskErrors.isOutOfResources(halt.cause());
    }

    private void retryIfThereIsRoom() throws IOException {
        Halt halt = member.raft.halt().filter(DiskWatch::passes).orElse(null);
        if (halt != null) {
            if (DiskErrors.isOutOfSpace(halt.cause())) {
                new Ballast(member.firstDirectory(), files).release();
            }
            if (space().usableBytes() > Ballast.bytesOn(space()) / 4) {
                member.raft.retryReplica();
            }
        }
    }

    private void spreadFault() {
        Path chunks = DataDirectories.chunksIn(member.firstDirectory())
                .toAbsolutePath()
                .normalize();
        member.store.disks().stream()
                .filter(disk -> disk.directory().equals(chunks) && disk.isBroken())
                .map(disk -> requireNonNull(disk.fault()))
                .findAny()
                .or(log::fault)
                .or(() -> member.raft
                        .halt()
                        .filter(halt ->
                                !passes(halt) && (halt.whileWriting() || DiskErrors.isDeviceFault(halt.cause())))
                        .map(halt -> halt.cause().toString()))
                .ifPresent(reason -> {
                    log.takeOutOfService(reason);
                    member.store.takeOutOfService(chunks, new IOException(reason));
                });
    }

    private NodeReport describe() {
        FileAccess.Space space = space();
        var report = NodeReport.newBuilder()
                .setLogFull(log.fault().isEmpty() && log.isDiskFull())
                .setVotes(member.raft.hasSeat())
                .setCatalogFull(space.usableBytes() < space.reserveBytes() / 4 * 3);
        member.directories
                .unreadable()
                .forEach((path, reason) -> report.addFaults(fault(DiskFault.Part.CHUNKS, path, reason)));
        for (DiskReport disk : member.store.disks()) {
            if (disk.fault() != null) {
                report.addFaults(fault(
                        DiskFault.Part.CHUNKS, requireNonNull(disk.directory().getParent()), disk.fault()));
            }
        }
        Path first = member.firstDirectory();
        log.fault().ifPresent(reason -> report.addFaults(fault(DiskFault.Part.LOG, first, reason)));
        member.raft
                .halt()
                .filter(halt -> !passes(halt))
                .ifPresent(halt -> report.addFaults(
                        fault(DiskFault.Part.CATALOG, first, halt.cause().toString())));
        return report.build();
    }

    private static DiskFault fault(DiskFault.Part part, Path directory, String reason) {
        return DiskFault.newBuilder()
                .setPart(part)
                .setDirectory(directory.toString())
                .setReason(reason)
                .build();
    }

    /** Writes stop when the voters that have room would be no majority. */
    private boolean isCatalogFull() {
        Set<NodeId> seats = member.raft.knownVoters();
        List<NodeReport> up = seats.stream()
                .filter(member.health::isUp)
                .map(member.health::lastReport)
                .toList();
        // A node that has given up its seat says so before the list of voters reaches every other.
        long full = up.stream()
                .filter(report -> report.getVotes() && report.getCatalogFull())
                .count();
        return full > 0 && 2 * (up.size() - full) <= seats.size();
    }
}
