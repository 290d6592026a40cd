package io.rackweave.it;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** A real disk whose reads can be delayed. Lowering the delay also frees the reads that are waiting. */
final class SlowDisk implements FileAccess {
    private final FileAccess real = FileAccess.local();
    private final AtomicLong readsBegun = new AtomicLong();
    private volatile Duration delay = Duration.ZERO;

    void delayReads(Duration by) {
        delay = by;
    }

    long readsBegun() {
        return readsBegun.get();
    }

    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        OpenFile file = real.open(path, mode);
        return new OpenFile() {
            @Override
            public void read(ByteBuffer target, long position) throws IOException {
                readsBegun.incrementAndGet();
                long start = System.nanoTime();
                while (System.nanoTime() - start < delay.toNanos()) {
                    LockSupport.parkNanos(10_000_000);
                }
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
        real.delete(path);
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        real.syncDirectory(directory);
    }

    @Override
    public Space space(Path directory) {
        return real.space(directory);
    }
}
