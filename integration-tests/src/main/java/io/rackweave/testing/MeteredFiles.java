package io.rackweave.testing;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.LongConsumer;

/** Files that tell {@code bytesRead} the size of every read. */
public record MeteredFiles(FileAccess files, LongConsumer bytesRead) implements FileAccess {
    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        OpenFile file = files.open(path, mode);
        return new OpenFile() {
            @Override
            public void read(ByteBuffer target, long position) throws IOException {
                bytesRead.accept(target.remaining());
                file.read(target, position);
            }

            @Override
            public void write(ByteBuffer source, long position) throws IOException {
                file.write(source, position);
            }

            @Override
            public long size() throws IOException {
                return file.size();
            }

            @Override
            public void sync() throws IOException {
                file.sync();
            }

            @Override
            public void close() throws IOException {
                file.close();
            }
        };
    }

    @Override
    public void delete(Path path) throws IOException {
        files.delete(path);
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        files.syncDirectory(directory);
    }

    @Override
    public Space space(Path directory) {
        return files.space(directory);
    }
}
