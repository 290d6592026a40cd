package io.rackweave.server.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.config.NodeId;
import io.rackweave.config.TextFiles;
import io.rackweave.metadata.raft.DurableFiles;
import java.io.IOException;
import java.io.StringReader;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;

/** A directory that one node has locked, and that knows which node and cluster it belongs to. */
final class DataDirectory implements AutoCloseable {
    private static final int FORMAT = 3;
    private static final String IDENTITY = "identity";

    private final Path path;
    private final NodeId node;
    private final FileChannel lock;
    private int format = FORMAT;
    private volatile Optional<UUID> cluster = Optional.empty();

    private DataDirectory(Path path, NodeId node, FileChannel lock) {
        this.path = path;
        this.node = node;
        this.lock = lock;
    }

    static DataDirectory open(Path path, NodeId node) throws StartupException {
        try {
            DurableFiles.createDirectories(path);
            var directory = new DataDirectory(
                    path,
                    node,
                    FileChannel.open(path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE));
            try {
                directory.takeLock();
                directory.readIdentity();
                return directory;
            } catch (IOException e) {
                directory.close();
                throw e;
            }
        } catch (StartupException e) {
            throw e;
        } catch (IOException e) {
            throw StartupException.about(path, e);
        }
    }

    private void takeLock() throws IOException {
        boolean locked;
        try {
            locked = lock.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            locked = false;
        }
        if (!locked) {
            throw new StartupException(
                    "The data directory " + path
                            + " is locked: it is in use by another Rackweave node. Stop that node, or choose another directory.");
        }
    }

    /** Only reads. Any other trouble with the directory is for {@link #open} to report. */
    static void requireKnownFormat(Path path) throws StartupException {
        int format;
        try {
            format = formatOf(load(path));
        } catch (IOException | IllegalArgumentException _) {
            return;
        }
        if (format > FORMAT) {
            throw new StartupException(
                    "The data directory %s has format %d, and this release knows only up to %d. Run a newer release."
                            .formatted(path, format, FORMAT));
        }
    }

    private static Properties load(Path path) throws IOException {
        var identity = new Properties();
        identity.load(new StringReader(TextFiles.decode(Files.readAllBytes(path.resolve(IDENTITY)))));
        return identity;
    }

    private static int formatOf(Properties identity) {
        return Integer.parseInt(identity.getProperty("format", "").strip());
    }

    private void readIdentity() throws IOException {
        Path file = path.resolve(IDENTITY);
        if (Files.notExists(file)) {
            writeIdentity();
            return;
        }
        requireKnownFormat(path);
        Properties identity;
        try {
            identity = load(path);
            format = formatOf(identity);
            cluster = Optional.ofNullable(identity.getProperty("cluster")).map(id -> UUID.fromString(id.strip()));
        } catch (IllegalArgumentException e) {
            throw new StartupException(file + " is damaged. Restore it, or empty the directory and recover the node.");
        }
        String owner = identity.getProperty("node", "").strip();
        if (!owner.equals(node.value())) {
            throw new StartupException(
                    "The data directory %s belongs to node %s, not to %s. Check --id and the node's 'data' in the config."
                            .formatted(path, owner, node));
        }
    }

    private void writeIdentity() throws IOException {
        String text = "format=" + format + "\nnode=" + node + "\n"
                + cluster.map(id -> "cluster=" + id + "\n").orElse("");
        DurableFiles.replace(path.resolve(IDENTITY), text.getBytes(UTF_8));
    }

    Path path() {
        return path;
    }

    /** The cluster that a node's directories belong to, if any does yet. */
    static Optional<UUID> clusterOf(List<DataDirectory> directories) throws StartupException {
        List<DataDirectory> joined = directories.stream()
                .filter(directory -> directory.cluster.isPresent())
                .toList();
        for (DataDirectory other : joined) {
            if (!other.cluster.equals(joined.getFirst().cluster)) {
                throw new StartupException(
                        "The data directories %s and %s belong to different clusters. Take the foreign one out of the config."
                                .formatted(joined.getFirst().path, other.path));
            }
        }
        return joined.stream().findFirst().flatMap(directory -> directory.cluster);
    }

    void join(UUID clusterId) throws IOException {
        if (cluster.isEmpty()) {
            moveTo(clusterId);
        }
    }

    /** Each format only adds to the one before, so nothing is rewritten. The new number keeps older releases out. */
    void upgrade() throws IOException {
        if (format < FORMAT) {
            format = FORMAT;
            writeIdentity();
        }
    }

    void moveTo(UUID clusterId) throws IOException {
        cluster = Optional.of(clusterId);
        writeIdentity();
    }

    Optional<UUID> cluster() {
        return cluster;
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
