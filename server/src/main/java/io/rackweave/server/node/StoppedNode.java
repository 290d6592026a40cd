package io.rackweave.server.node;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.chunkstore.RocksLibrary;
import io.rackweave.chunkstore.Staging;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.log.local.AppendLog;
import io.rackweave.metadata.proto.BackupOrigin;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.raft.BackupFile;
import io.rackweave.metadata.raft.DurableFiles;
import io.rackweave.metadata.raft.OfflineReplica;
import io.rackweave.metadata.state.CatalogLogic;
import io.rackweave.server.members.Lineage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * The work on a node's directories that restoring the catalog takes. They stay locked meanwhile.
 *
 * <p>A restored catalog gets a new cluster id, so that no voter from before can ever take part in it, and no leader
 * from before can judge its chunks. See {@link Lineage}.
 */
public final class StoppedNode implements AutoCloseable {
    private static final String CATALOG = "catalog";
    private static final Duration CLOCKS_MAY_DIFFER_BY = Duration.ofDays(1);
    private static final int STAGINGS_PER_PAGE = 1000;

    private final NodeConfig node;
    private final Path first;
    private final DataDirectories directories;
    private final OfflineReplica replica;
    private final RandomGenerator random;

    public StoppedNode(ClusterConfig config, NodeId id, InstantSource clock, RandomGenerator random)
            throws IOException {
        this.random = random;
        node = Node.configOf(config, id);
        first = node.data().getFirst();
        replica = new OfflineReplica(new CatalogLogic(), clock);
        RocksLibrary.load();
        directories = DataDirectories.open(node);
    }

    /** Backs up this voter's replica, or the one that an earlier restore set aside in a directory. */
    public BackupFile.Summary salvage(Optional<Path> setAside, Path file) throws IOException {
        return replica.salvage(setAside.orElse(first).resolve(CATALOG), file);
    }

    /** Makes this node the only voter of a catalog that is the backup's, and returns the cluster's new id. */
    public UUID restore(Path backup) throws IOException {
        BackupOrigin origin = BackupFile.check(backup).origin();
        var lineage = new Lineage(UUID.fromString(origin.getCluster()));
        requireRelated(lineage.member(), backup + " is a backup of");
        Instant notBefore = Stream.concat(Stream.of(lineage.member()), directories.clusters().stream())
                .flatMap(id -> new Lineage(id).restoredAt().stream())
                .reduce(
                        Instant.ofEpochMilli(origin.getTakenMillis()).minus(CLOCKS_MAY_DIFFER_BY),
                        (a, b) -> a.isAfter(b) ? a : b);
        UUID cluster = lineage.restored(replica.clock().instant(), notBefore);
        directories.upgrade();
        Path staged = first.resolve(CATALOG + ".new");
        DurableFiles.deleteTree(staged);
        Command begin = Command.newBuilder()
                .setVersion(CatalogLogic.VERSION)
                .setBeginRestore(origin)
                .build();
        replica.seed(backup, begin.toByteString(), staged, node.id(), cluster, random);
        setAside(cluster);
        DurableFiles.publish(staged, first.resolve(CATALOG));
        directories.moveTo(cluster);
        return cluster;
    }

    /** Lets this node and its chunks join the cluster that another node's restore has begun. Safe to repeat. */
    public void rejoin(UUID cluster) throws IOException {
        requireRelated(cluster, cluster + " is the id of");
        // The first directory is moved first, and only after the catalog is out of the way.
        if (!directories.clusters().stream().findFirst().equals(Optional.of(cluster))) {
            setAside(cluster);
        }
        directories.moveTo(cluster);
    }

    private void requireRelated(UUID cluster, String what) throws StartupException {
        for (UUID own : directories.clusters()) {
            if (!new Lineage(own).includes(cluster)) {
                throw new StartupException(
                        "%s another cluster than %s, which the data of node %s belongs to. Nothing was changed."
                                .formatted(what, own, node.id()));
            }
        }
    }

    /** Keeps the old replica, and the logged writes that the restored catalog will not ask for. */
    private void setAside(UUID cluster) throws IOException {
        finishCommits();
        Path aside = first.resolve("before-restore").resolve(cluster.toString());
        DurableFiles.createDirectories(aside);
        if (Files.exists(first.resolve("log"))) {
            DurableFiles.copyTree(first.resolve("log"), aside.resolve("log"), true);
            DurableFiles.syncTree(aside);
        }
        putBackLogs(aside);
        if (Files.exists(first.resolve(CATALOG))) {
            // One is there already if the node was started between two attempts.
            String name = Files.exists(aside.resolve(CATALOG))
                    ? CATALOG + "." + DurableFiles.list(aside).size()
                    : CATALOG;
            DurableFiles.publish(first.resolve(CATALOG), aside.resolve(name));
            DurableFiles.sync(first);
        }
    }

    /**
     * A staging may belong to a commit that only the lost catalog recorded, and the restored one would discard it. If it
     * had not won after all, no harm is done: its stripe is rescued like any that is ahead of its record.
     */
    private void finishCommits() throws IOException {
        List<Path> disks =
                directories.paths().stream().map(DataDirectories::chunksIn).toList();
        try (var store = ChunkStore.open(disks, FileAccess.local(), ByteBufAllocator.DEFAULT, random)) {
            for (var page = store.stagings(null, STAGINGS_PER_PAGE);
                    !page.isEmpty();
                    page = store.stagings(page.getLast(), STAGINGS_PER_PAGE)) {
                // Of a chunk's rival stagings the latest comes first, which drops the others.
                for (Staging staging : page.reversed()) {
                    try {
                        store.apply(staging.base().withEpoch(staging.newEpoch()));
                    } catch (ChunkException e) {
                        if (e.reason() == ChunkException.Reason.DISK_FULL) {
                            throw e;
                        }
                    }
                }
            }
        }
    }

    /** This catalog may be newer than the last one that was restored, and need writes that the last one let go. */
    private void putBackLogs(Path latest) throws IOException {
        Path log = first.resolve("log");
        for (Path aside : DurableFiles.list(requireNonNull(latest.getParent()))) {
            if (!aside.equals(latest)) {
                for (Path queue : DurableFiles.list(aside.resolve("log"))) {
                    AppendLog.adopt(queue, log);
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        directories.close();
    }
}
