package io.rackweave.server.node;

import static java.util.Objects.requireNonNull;

import io.rackweave.chunkstore.DiskErrors;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.NodeId;
import io.rackweave.log.local.AppendLog;
import io.rackweave.metadata.raft.Halt;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.proto.NodeReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Chunks, the log and the catalog share a node's first disk. This tells each when another has found that disk broken,
 * sees them through a disk that fills, and tells the cluster. It waits for no disk, so that it can report one
 * that hangs.
 */
final class DiskWatch {
    private final Membership member;
    private final AppendLog log;
    private final FileAccess files;
    private final Map<Path, CompletableFuture<?>> upkeep = new HashMap<>();

    // Of the first disk, as last measured.
    private volatile FileAccess.Space space = new FileAccess.Space(0, 0);
    private volatile boolean logFull;

    DiskWatch(Membership member, AppendLog log, FileAccess files) {
        this.member = member;
        this.log = log;
        this.files = files;
    }

    /** One round, from one thread. A step that fails on a broken disk must not keep the others from running. */
    void look() throws IOException {
        List<CompletableFuture<?>> ended = new ArrayList<>();
        for (Path directory : member.directories.paths()) {
            CompletableFuture<?> last = upkeep.get(directory);
            DiskQueue disk = member.queueOf(directory);
            if (disk.isHung()) {
                upkeep.remove(directory);
            } else if (last == null || last.isDone()) {
                upkeep.put(directory, disk.start(Kind.WRITE, () -> keepUp(directory)));
                Optional.ofNullable(last).ifPresent(ended::add);
            }
        }
        spreadFault();
        member.report.describeDisks(describe());
        member.catalog.setFull(isCatalogFull());
        for (CompletableFuture<?> round : ended) {
            DiskQueue.await(round);
        }
    }

    private boolean keepUp(Path directory) throws IOException {
        try {
            new Ballast(directory, files).adjust();
            return true;
        } finally {
            if (directory.equals(member.firstDirectory())) {
                space = files.space(directory);
                logFull = log.isDiskFull();
            }
        }
    }

    /** The halt of a replica that only wants room, or file handles. */
    private static boolean passes(Halt halt) {
        return DiskErrors.isOutOfSpace(halt.cause()) || DiskErrors.isOutOfResources(halt.cause());
    }

    /** Starts a replica again that halted for want of room or file handles. */
    void retryReplica() throws IOException {
        Halt halt = member.raft.halt().filter(DiskWatch::passes).orElse(null);
        if (halt != null) {
            // Not in the disk's queue: a start that replays a long log would pass for a hang.
            Lifetime.runBlocking(() -> retryIfThereIsRoom(halt));
        }
    }

    private void retryIfThereIsRoom(Halt halt) throws IOException {
        if (DiskErrors.isOutOfSpace(halt.cause())) {
            new Ballast(member.firstDirectory(), files).release();
        }
        FileAccess.Space now = files.space(member.firstDirectory());
        if (now.usableBytes() > Ballast.bytesOn(now) / 4) {
            member.raft.retryReplica();
        }
    }

    private void spreadFault() {
        Path chunks = DataDirectories.chunksIn(member.firstDirectory())
                .toAbsolutePath()
                .normalize();
        member.store.disks(OwnReport.LOOK_TIMEOUT).stream()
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
        FileAccess.Space last = space;
        var report = NodeReport.newBuilder()
                .setLogFull(log.fault().isEmpty() && logFull)
                .setVotes(member.raft.hasSeat())
                .setCatalogFull(last.usableBytes() < last.reserveBytes() / 4 * 3);
        member.directories
                .unreadable()
                .forEach((path, reason) -> report.addFaults(fault(DiskFault.Part.CHUNKS, path, reason)));
        Path first = member.firstDirectory();
        log.fault().ifPresent(reason -> report.addFaults(fault(DiskFault.Part.LOG, first, reason)));
        member.raft
                .halt()
                .filter(halt -> !passes(halt))
                .ifPresent(halt -> report.addFaults(
                        fault(DiskFault.Part.CATALOG, first, halt.cause().toString())));
        // A hung disk is reported as such, and is the cause.
        if (report.getFaultsCount() == 0 && !member.queueOf(first).isHung()) {
            member.raft
                    .stall()
                    .ifPresent(reason -> report.addFaults(fault(DiskFault.Part.CATALOG, first, reason).toBuilder()
                            .setTemporary(true)));
        }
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
