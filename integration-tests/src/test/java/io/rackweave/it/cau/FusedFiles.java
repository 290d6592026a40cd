package io.rackweave.it.cau;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Makes a step of every write and sync. A crash in a write tears it. */
record FusedFiles(FileAccess real, Fuse fuse, SimulatedNode node) implements FileAccess {
    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        OpenFile file = real.open(path, mode);
        String kind = path.toString().contains("/log/") ? "log" : mode == Mode.CREATE ? "new chunk" : "chunk in place";
        return new OpenFile() {
            @Override
            public void read(ByteBuffer target, long position) throws IOException {
                file.read(target, position);
            }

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

            @Override
            public long size() throws IOException {
                return file.size();
            }

            // No power is cut here, so the real sync would only cost time.
            @Override
            public void sync() throws IOException {
                fuse.step(node, "syncs " + kind);
            }

            @Override
            public void close() throws IOException {
                file.close();
            }
        };
    }

    @Override
    public void delete(Path path) throws IOException {
        if (node.isCrashed()) {
            throw new Fuse.Crashed();
        }
        real.delete(path);
    }

    @Override
    public void syncDirectory(Path directory) {}

    @Override
    public Space space(Path directory) {
        return real.space(directory);
    }
}
