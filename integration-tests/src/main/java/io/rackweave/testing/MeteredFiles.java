package io.rackweave.testing;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.LongConsumer;

/** Files that tell {@code bytesRead} the size of every read. */
public record MeteredFiles(FileAccess files, LongConsumer bytesRead) implements ForwardingFiles {
    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        OpenFile file = files.open(path, mode);
        return new ForwardingFile(file) {
            @Override
            public void read(ByteBuffer target, long position) throws IOException {
                bytesRead.accept(target.remaining());
                file.read(target, position);
            }
        };
    }
}
