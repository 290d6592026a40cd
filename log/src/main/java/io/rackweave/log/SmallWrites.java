package io.rackweave.log;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.ClusterConfig;
import io.rackweave.ec.Kernel;
import io.rackweave.log.commit.CommitWorker;
import io.rackweave.log.commit.StagingKeeper;
import io.rackweave.log.commit.StripeCommitter;
import io.rackweave.log.lead.CommitPass;
import io.rackweave.log.lead.CommitTrigger;
import io.rackweave.log.lead.Compactor;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.log.lead.Movers;
import io.rackweave.log.local.AppendLog;
import io.rackweave.log.replicas.FanOut;
import io.rackweave.log.replicas.LogKeeper;
import io.rackweave.log.replicas.LogService;
import io.rackweave.log.replicas.ReplicaReader;
import io.rackweave.log.replicas.Replicator;
import io.rackweave.log.slots.SlotAllocator;
import io.rackweave.log.slots.SlotMover;
import io.rackweave.log.slots.SlotReader;
import io.rackweave.log.slots.SlotWriter;
import io.rackweave.log.slots.StripeSupply;
import io.rackweave.metadata.Catalog;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Placer;
import io.rackweave.stripes.StripeClaims;
import io.rackweave.stripes.StripeWriter;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One node's share of the append-commit path. Its methods for background work are meant to be called regularly. */
public final class SmallWrites implements AutoCloseable {
    /** The parts of a node that the path is built on. */
    public record Parts(
            ClusterConfig config,
            Catalog catalog,
            Transport transport,
            Placer placer,
            ChunkStore store,
            StripeReader stripeReader,
            Kernel kernel,
            ByteBufAllocator allocator,
            InstantSource clock,
            FanOut fanOut) {}

    /** What following a change of the storage classes takes. */
    public record Classes(
            Supplier<ClusterConfig> config, @Nullable StripeWriter stripes) {}

    private static final long LEAST_LOG_LIMIT = 128 << 20;
    private static final Duration ROOM_PATIENCE = Duration.ofSeconds(15);

    private final Parts parts;
    private final Classes classes;
    private final AppendLog log;
    private final SlotWriter writer;
    private final SlotReader reader;
    private final SlotMover mover;
    private final LogKeeper keeper;
    private final StagingKeeper stagings;

    /** For classes that never change. */
    public SmallWrites(Parts parts, Path directory, FileAccess files) throws IOException {
        this(parts, new Classes(parts::config, null), directory, files);
    }

    /** Replays the log in the directory, and registers its handlers with the transport. */
    public SmallWrites(Parts parts, Classes classes, Path directory, FileAccess files) throws IOException {
        this(parts, classes, directory, files, new DiskQueue(directory));
    }

    /** For a log that shares its disk with others. */
    public SmallWrites(Parts parts, Classes classes, Path directory, FileAccess files, DiskQueue disk)
            throws IOException {
        this.classes = classes;
        this.parts = parts;
        ClusterConfig config = parts.config();
        Transport transport = parts.transport();
        Catalog catalog = parts.catalog();
        ClusterHealth health = parts.placer().health();
        var chunks = new ChunkClient(transport);
        // Room for what triggers a commit, and for as much again while that commit runs.
        long limit = Math.max(
                LEAST_LOG_LIMIT, 2 * Math.min(config.log().commitBytes().bytes(), Long.MAX_VALUE / 4));
        log = new AppendLog(directory, files, disk, parts.allocator(), limit, ROOM_PATIENCE);

        var replicas = new ReplicaReader(log, transport, health);
        var allocator = new SlotAllocator(new StripeSupply(catalog, parts.placer(), chunks), Set.of());
        writer = new SlotWriter(config, catalog, allocator, new Replicator(transport, health, parts.fanOut()));
        reader = new SlotReader(replicas, parts.stripeReader(), parts.allocator());
        keeper = new LogKeeper(transport.self(), log, catalog, replicas);
        stagings = new StagingKeeper(parts.store(), catalog);

        new LogService(log, transport, health.detector()::isUp).serve();
        new CommitWorker(transport, parts.store(), chunks, replicas, parts.kernel(), parts.allocator()).serve();
        mover = new SlotMover(writer, reader, classes.config(), classes.stripes());
        mover.serveOn(transport);
        keeper.serveOn(transport);
    }

    public AppendLog log() {
        return log;
    }

    public SlotWriter writer() {
        return writer;
    }

    public SlotReader reader() {
        return reader;
    }

    public SlotMover mover() {
        return mover;
    }

    public LogKeeper keeper() {
        return keeper;
    }

    public StagingKeeper stagings() {
        return stagings;
    }

    /** {@code claims} are those of the leader's other jobs, which commits stay out of the way of. */
    public LogLeader leader(StripeClaims claims) {
        Transport transport = parts.transport();
        ClusterHealth health = parts.placer().health();
        var committer = new StripeCommitter(parts.catalog(), transport, new ChunkClient(transport), health);
        var pass = new CommitPass(
                committer, new Movers(transport, health, parts.placer().random()), claims);
        return new LogLeader(
                pass,
                new CommitTrigger(parts.config().log(), pass, parts.clock()),
                new Compactor(classes.config(), parts.placer(), pass));
    }

    /** A log that is out of service keeps its files even when it needs none of their records. */
    public boolean logHoldsWrites() {
        return log.holdsWrites();
    }

    public boolean isLogEmpty() {
        return log.isEmpty();
    }

    public boolean wantsCommit() {
        // The writes in a log that has failed are a replica short.
        return log.fault().isPresent() ? log.holdsWrites() : log.isHalfFull();
    }

    @Override
    public void close() {
        log.close();
    }
}
