package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.proto.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.SnapshotRetentionPolicy;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.impl.FileListSnapshotInfo;
import org.jspecify.annotations.Nullable;

/** Ratis's snapshots: RocksDB checkpoints, each in a directory named after the last entry that it includes. */
final class Checkpoints implements StateMachineStorage {
    private static final Pattern NAME = Pattern.compile("(\\d+)_(\\d+)");
    private static final String FAILURES = "failures";

    private final Path root;
    private final Path directory;
    private final Path incoming;
    private volatile @Nullable SnapshotInfo latest;

    /** The layout under a group's directory is Ratis's. */
    Checkpoints(Path groupDirectory) {
        root = groupDirectory;
        directory = root.resolve("sm");
        incoming = root.resolve("tmp");
    }

    @Override
    public void init(RaftStorage storage) throws IOException {
        recover();
    }

    void recover() throws IOException {
        // Ratis installs a snapshot in two renames: the old directory aside, then the new one in. Undo a lone first.
        for (Path child : DurableFiles.list(root)) {
            if (child.getFileName().toString().startsWith("sm.tmp")) {
                if (Files.exists(directory)) {
                    DurableFiles.deleteTree(child);
                } else {
                    Files.move(child, directory);
                }
            }
        }
        DurableFiles.deleteTree(incoming);
        DurableFiles.createDirectories(directory);
        reload();
    }

    /** Finds the newest checkpoint on disk, makes its name durable, and deletes everything else. */
    void reload() throws IOException {
        DurableFiles.sync(root);
        DurableFiles.sync(directory);
        List<Path> children = DurableFiles.list(directory);
        Optional<TermIndex> newest = children.stream()
                .map(child -> NAME.matcher(child.getFileName().toString()))
                .filter(Matcher::matches)
                .map(name -> TermIndex.valueOf(Long.parseLong(name.group(1)), Long.parseLong(name.group(2))))
                .max(Comparator.naturalOrder());
        Path kept = newest.map(this::path).orElse(null);
        if (kept != null) {
            List<FileInfo> files = DurableFiles.list(kept).stream()
                    .filter(file -> !file.toString().endsWith(".md5"))
                    .map(file -> new FileInfo(file, null))
                    .toList();
            latest = new FileListSnapshotInfo(files, newest.orElseThrow());
        }
        for (Path child : children) {
            if (!child.equals(kept)) {
                DurableFiles.deleteTree(child);
            }
        }
    }

    private Path path(TermIndex last) {
        return directory.resolve(last.getTerm() + "_" + last.getIndex());
    }

    void take(RocksState state, TermIndex last, Failures failures) throws IOException {
        if (last.getIndex() > latestIndex()) {
            // RocksDB syncs the files under a temporary name, and then renames the directory.
            state.checkpoint(path(last));
            ChecksummedFile.write(path(last).resolve(FAILURES), failures.toByteArray());
            reload();
        }
    }

    /** Those up to the latest checkpoint. An older release does not record them, and a crash may come before the file. */
    Optional<Failures> failures() throws IOException {
        SnapshotInfo snapshot = latest;
        Path file = snapshot == null ? null : path(snapshot.getTermIndex()).resolve(FAILURES);
        ByteBuffer content = file == null || Files.notExists(file)
                ? null
                : ChecksummedFile.read(file).orElse(null);
        return content == null ? Optional.empty() : Optional.of(Failures.parseFrom(content));
    }

    /** Replaces {@code target} with a database that equals the latest checkpoint, or with nothing if there is none. */
    void restoreTo(Path target) throws IOException {
        DurableFiles.deleteTree(target);
        Files.createDirectories(target);
        SnapshotInfo snapshot = latest;
        for (FileInfo file : snapshot == null ? List.<FileInfo>of() : snapshot.getFiles()) {
            Path copy = target.resolve(file.getPath().getFileName());
            if (copy.toString().endsWith(".sst")) {
                Files.createLink(copy, file.getPath());
            } else {
                Files.copy(file.getPath(), copy);
            }
        }
    }

    /** Ratis does not sync the files that it receives. */
    void syncIncoming() throws IOException {
        DurableFiles.syncTree(incoming);
    }

    /** Nor does it delete those of a transfer that broke off. */
    void dropIncomingExcept(String requestId) throws IOException {
        for (Path transfer : DurableFiles.list(incoming)) {
            if (!transfer.getFileName().toString().endsWith(requestId)) {
                DurableFiles.deleteTree(transfer);
            }
        }
    }

    long latestIndex() {
        SnapshotInfo snapshot = latest;
        return snapshot == null ? RaftLog.INVALID_LOG_INDEX : snapshot.getIndex();
    }

    @Override
    public @Nullable SnapshotInfo getLatestSnapshot() {
        return latest;
    }

    @Override
    public void format() {
        // A log is only ever formatted in a new directory.
    }

    @Override
    public void cleanupOldSnapshots(SnapshotRetentionPolicy policy) {
        // reload() has done it.
    }
}
