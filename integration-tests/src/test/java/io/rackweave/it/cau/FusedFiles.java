package io.rackweave.it.cau;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.testing.ForwardingFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Makes a step of every write and sync. A crash in a write tears it. */
record FusedFiles(FileAccess files, Fuse fuse, SimulatedNode node) implements ForwardingFiles {
    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        OpenFile file = files.open(path, mode);
        String kind = path.toString().contains("/log/") ? "log" : mode == Mode.CREATE ? "new chunk" : "chunk in place";
        return new ForwardingFile(file) {
            @Override
            public void write(ByteBuffer source, long position) throws IOException {
                if (fuse.blows(node, "writes " + kind)) {
                    file.write(source.slice(source.position(), source.remaining() / 2), position);
                }
                if (node.isCrashed()) {
                    throw new Fuse.Crashed();
                }
                file.write(source, position);
            }

            // No power is cut here, so the real sync would only cost time.
            @Override
            public void sync() throws IOException {
                fuse.step(node, "syncs " + kind);
            }
        };
    }

    @Override
    public void delete(Path path) throws IOException {
        if (node.isCrashed()) {
            throw new Fuse.Crashed();
        }
        files.delete(path);
    }

    @Override
    public void syncDirectory(Path directory) {}
}
