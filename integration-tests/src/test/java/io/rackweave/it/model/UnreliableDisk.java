package io.rackweave.it.model;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.testing.ForwardingFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** A real disk that can be made to misbehave. */
final class UnreliableDisk implements ForwardingFiles {
    enum Mood {
        SOUND,
        /** Each read has one wrong bit, and no error. */
        ROTTEN,
        UNREADABLE,
        /** A write is torn and fails, and so does a sync. */
        UNWRITABLE,
        FULL,
        SLOW
    }

    private static final Duration DELAY = Duration.ofMillis(15);

    private final FileAccess files = FileAccess.local();
    volatile Mood mood = Mood.SOUND;

    @Override
    public FileAccess files() {
        return files;
    }

    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        OpenFile file = files.open(path, mode);
        return new ForwardingFile(file) {
            @Override
            public void read(ByteBuffer target, long position) throws IOException {
                failIf(Mood.UNREADABLE);
                int start = target.position();
                file.read(target, position);
                int count = target.position() - start;
                // Checksum tables are left alone, or no read would get as far as a block.
                if (mood == Mood.ROTTEN && count > 0 && !(target.hasArray() && position + count == file.size())) {
                    target.put(start + count / 2, (byte) (target.get(start + count / 2) ^ 1));
                }
            }

            @Override
            public void write(ByteBuffer source, long position) throws IOException {
                if (mood == Mood.UNWRITABLE)
                    file.write(source.slice(source.position(), source.remaining() / 2), position);
                failIf(Mood.UNWRITABLE);
                file.write(source, position);
            }

            // No power is cut here, so the real sync would only cost time.
            @Override
            public void sync() throws IOException {
                failIf(Mood.UNWRITABLE);
            }
        };
    }

    private void failIf(Mood failing) throws IOException {
        if (mood == Mood.SLOW) LockSupport.parkNanos(DELAY.toNanos());
        if (mood == failing) throw new IOException("Input/output error");
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        failIf(Mood.UNWRITABLE);
    }

    @Override
    public Space space(Path directory) {
        Space space = files.space(directory);
        return mood == Mood.FULL ? new Space(space.totalBytes(), 0) : space;
    }
}
