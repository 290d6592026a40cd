package io.rackweave.server.node;

import io.rackweave.chunkstore.DiskErrors;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All of a node's data directories, locked. */
final class DataDirectories implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(DataDirectories.class);

    private final List<DataDirectory> open = new ArrayList<>();
    private final Map<Path, String> unreadable = new LinkedHashMap<>();

    private DataDirectories() {}

    /** The node can do without any directory but the first, if its device has failed. */
    static DataDirectories open(NodeConfig node) throws IOException {
        // Before anything is made or locked, so that a refusal leaves every directory as it was.
        for (Path path : node.data()) {
            DataDirectory.requireKnownFormat(path);
        }
        var directories = new DataDirectories();
        try {
            for (Path path : node.data()) {
                directories.add(path, node.id());
            }
            return directories;
        } catch (IOException e) {
            directories.close();
            throw e;
        }
    }

    private void add(Path path, NodeId node) throws StartupException {
        try {
            open.add(DataDirectory.open(path, node));
        } catch (StartupException e) {
            if (open.isEmpty() || !DiskErrors.isDeviceFault(e)) {
                throw e;
            }
            LOG.error("Node {} goes on without a disk. {}", node, e.getMessage());
            unreadable.put(path, String.valueOf(e.getMessage()));
        }
    }

    static Path chunksIn(Path directory) {
        return directory.resolve("chunks");
    }

    List<Path> paths() {
        return open.stream().map(DataDirectory::path).toList();
    }

    /** Those that were left out, each with the reason. */
    Map<Path, String> unreadable() {
        return unreadable;
    }

    /** The cluster that they belong to, if any does yet. */
    Optional<UUID> cluster() throws StartupException {
        return DataDirectory.clusterOf(open);
    }

    /** One for each directory that has joined any. */
    List<UUID> clusters() {
        return open.stream().flatMap(directory -> directory.cluster().stream()).toList();
    }

    /** Like {@link #join}, but whichever cluster they were in. */
    void moveTo(UUID cluster) throws IOException {
        for (DataDirectory directory : open) {
            directory.moveTo(cluster);
        }
    }

    /** Call it before anything is written that an older release would misread. */
    void upgrade() throws StartupException {
        for (DataDirectory directory : open) {
            try {
                directory.upgrade();
            } catch (IOException e) {
                throw StartupException.about(directory.path(), e);
            }
        }
    }

    void join(UUID cluster) throws IOException {
        for (DataDirectory directory : open) {
            directory.join(cluster);
        }
    }

    @Override
    public void close() throws IOException {
        for (DataDirectory directory : open) {
            directory.close();
        }
    }
}
