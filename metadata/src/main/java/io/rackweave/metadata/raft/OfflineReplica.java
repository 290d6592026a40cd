package io.rackweave.metadata.raft;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.BackupOrigin;
import io.rackweave.metadata.raft.proto.Failures;
import io.rackweave.metadata.raft.proto.LogBatch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.random.RandomGenerator;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.server.storage.RaftStorageMetadata;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.util.SizeInBytes;
import org.slf4j.LoggerFactory;

/** Turns the Raft directory of a stopped node into a backup, and a backup into a Raft directory. */
public record OfflineReplica(StateLogic logic, InstantSource clock) {
    private static final TermIndex NOTHING = TermIndex.valueOf(0, -1);
    /** Past the log's first index, so that every voter who joins needs the checkpoint. */
    private static final TermIndex SEED = TermIndex.valueOf(1, 1);

    /**
     * Backs up all that a voter's log holds, up to any damage, and changes nothing there. Entries that it did not know
     * to be committed are included, since the lost majority may have acknowledged them.
     */
    public BackupFile.Summary salvage(Path raftDirectory, Path file) throws IOException {
        List<Path> groups = DurableFiles.list(raftDirectory.resolve("log"));
        if (groups.size() != 1) {
            throw new IOException(raftDirectory + " holds no Raft log. Only the nodes that were voters have one.");
        }
        Path scratch =
                Files.createTempDirectory(requireNonNull(file.toAbsolutePath().getParent()), ".salvage");
        try {
            Path group = scratch.resolve("group");
            DurableFiles.copyTree(groups.getFirst(), group, false);
            TermIndex last = replay(group, scratch.resolve("replayed"), scratch.resolve("rows"));
            BackupOrigin origin =
                    BackupFile.origin(groups.getFirst().getFileName().toString(), clock.millis(), last);
            try (var rows = new RocksState(scratch.resolve("rows"), new RowCopier())) {
                return BackupFile.write(
                        file,
                        cursor -> RowCopier.page(rows, cursor.getFrom()).toBuilder()
                                .setOrigin(origin)
                                .build());
            }
        } finally {
            DurableFiles.deleteTree(scratch);
        }
    }

    private TermIndex replay(Path group, Path working, Path result) throws IOException {
        var checkpoints = new Checkpoints(group);
        checkpoints.recover();
        checkpoints.restoreTo(working);
        SnapshotInfo checkpoint = checkpoints.getLatestSnapshot();
        TermIndex last = checkpoint == null ? NOTHING : checkpoint.getTermIndex();
        var history = new FailureHistory();
        history.restart(last.getIndex(), checkpoints.failures());
        try (var state = new RocksState(working, logic)) {
            for (LogSegmentPath segment : OpenSegment.segments(group.resolve("current"))) {
                for (LogEntryProto entry : entries(segment)) {
                    if (entry.getIndex() == last.getIndex() + 1) {
                        if (entry.hasStateMachineLogEntry()) {
                            apply(entry, state, history);
                        }
                        last = TermIndex.valueOf(entry);
                    }
                }
            }
            if (last.equals(NOTHING)) {
                throw new IOException("This voter has neither a checkpoint nor the start of its log. Try another.");
            }
            state.checkpoint(result);
            return last;
        } catch (StorageException | DamagedStateException e) {
            throw new IOException("This voter's checkpoint is damaged (" + e.getMessage() + "). Try another.", e);
        } catch (UnknownCommandException e) {
            throw new IOException("This voter's " + e.getMessage() + ". Use the release that the cluster ran.", e);
        }
    }

    /** There is no voter to ask about a command that fails, but a later entry says whether it failed on the leader. */
    private void apply(LogEntryProto entry, RocksState state, FailureHistory history) throws IOException {
        LogBatch batch = LogEntries.decode(entry);
        history.compare(batch.getEarlier());
        List<Outcome> outcomes = state.apply(batch.getCommandsList(), batch.getNowMillis());
        var _ = LogEntries.doubtfulError(entry.getIndex(), batch, outcomes, logic);
        history.applied(entry.getIndex(), FailureHistory.fingerprint(outcomes));
    }

    private static List<LogEntryProto> entries(LogSegmentPath segment) throws IOException {
        var entries = new ArrayList<LogEntryProto>();
        try {
            LogSegment.readSegmentFile(
                    segment.getPath().toFile(),
                    segment.getStartEnd(),
                    SizeInBytes.valueOf(RatisOptions.MAX_RECORD_BYTES),
                    CorruptionPolicy.EXCEPTION,
                    null,
                    entries::add);
        } catch (IOException | IllegalStateException e) {
            LoggerFactory.getLogger(OfflineReplica.class)
                    .warn(
                            "{} is damaged after {} entries: {}",
                            segment.getPath().getFileName(),
                            entries.size(),
                            e.getMessage());
        }
        return entries;
    }

    /** Makes a new directory for the only voter of a new cluster, whose state is the backup's after one more command. */
    public void seed(
            Path backup, ByteString command, Path raftDirectory, NodeId node, UUID cluster, RandomGenerator random)
            throws IOException {
        var directory = new RaftDirectory(raftDirectory, node, Optional.empty(), random);
        directory.foundAlone(cluster);
        Path group = directory.logs().resolve(cluster.toString());
        try (RaftStorage storage = RaftStorage.newBuilder()
                .setDirectory(group.toFile())
                .setOption(RaftStorage.StartupOption.FORMAT)
                .setStorageFreeSpaceMin(SizeInBytes.ZERO)
                .build()) {
            storage.initialize();
            storage.getMetadataFile().persist(RaftStorageMetadata.valueOf(SEED.getTerm(), null));
        }
        Path scratch = Files.createDirectories(directory.workingState());
        try (var loading = new RocksState(scratch.resolve("loading"), new RowCopier())) {
            BackupFile.read(
                    backup,
                    page -> loading.apply(List.of(page.toByteString()), 0)
                            .getFirst()
                            .resultOrThrow());
            loading.checkpoint(scratch.resolve("loaded"));
            try (var state = new RocksState(scratch.resolve("loaded"), logic)) {
                state.apply(List.of(command), clock.millis()).getFirst().resultOrThrow();
                var checkpoints = new Checkpoints(group);
                checkpoints.recover();
                checkpoints.take(
                        state,
                        SEED,
                        Failures.newBuilder().setFirst(SEED.getIndex() + 1).build());
            }
        } catch (StorageException e) {
            throw new IOException("Cannot write to " + raftDirectory + ": " + e.getMessage(), e);
        }
        DurableFiles.deleteTree(scratch);
        directory.logOpened();
    }
}
