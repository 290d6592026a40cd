package io.rackweave.testing;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Passes every call on to other files, so that a disk in a test overrides only what it changes. */
public interface ForwardingFiles extends FileAccess {
    FileAccess files();

    @Override
    default OpenFile open(Path path, Mode mode) throws IOException {
        return files().open(path, mode);
    }

    @Override
    default void delete(Path path) throws IOException {
        files().delete(path);
    }

    @Override
    default void syncDirectory(Path directory) throws IOException {
        files().syncDirectory(directory);
    }

    @Override
    default Space space(Path directory) {
        return files().space(directory);
    }

    /** The same for one open file. */
    class ForwardingFile implements OpenFile {
        private final OpenFile file;

        protected ForwardingFile(OpenFile file) {
            this.file = file;
        }

        @Override
        public void read(ByteBuffer target, long position) throws IOException {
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
    }
}
