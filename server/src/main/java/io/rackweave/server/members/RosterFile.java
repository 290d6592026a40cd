package io.rackweave.server.members;

import io.rackweave.metadata.raft.DurableFiles;
import io.rackweave.server.node.StartupException;
import io.rackweave.server.proto.RosterCopy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's copy of the members, with which it finds its peers when its config file is out of date. */
record RosterFile(Path path) {
    private static final Logger LOG = LoggerFactory.getLogger(RosterFile.class);
    private static final int VERSION = 1;

    /** A damaged copy counts as none, since any peer can supply another. */
    Optional<RosterCopy> read() throws IOException {
        if (!Files.exists(path)) {
            return Optional.empty();
        }
        byte[] bytes = Files.readAllBytes(path);
        int length = bytes.length - Integer.BYTES;
        if (length <= 0 || ByteBuffer.wrap(bytes).getInt(length) != checksum(bytes, length)) {
            LOG.warn("{} is damaged. The members will be fetched from the nodes in the config.", path);
            return Optional.empty();
        }
        RosterCopy copy = RosterCopy.parseFrom(ByteBuffer.wrap(bytes, 0, length));
        if (copy.getVersion() > VERSION) {
            throw new StartupException("%s has format %d, and this release knows only up to %d. Run a newer release."
                    .formatted(path, copy.getVersion(), VERSION));
        }
        return Optional.of(copy);
    }

    void write(RosterCopy.Builder copy) throws IOException {
        byte[] bytes = copy.setVersion(VERSION).build().toByteArray();
        DurableFiles.replace(
                path,
                ByteBuffer.allocate(bytes.length + Integer.BYTES)
                        .put(bytes)
                        .putInt(checksum(bytes, bytes.length))
                        .array());
    }

    private static int checksum(byte[] bytes, int length) {
        var crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
