package io.rackweave.it;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.testing.ForwardingFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** A real disk whose reads can be delayed. Lowering the delay also frees the reads that are waiting. */
final class SlowDisk implements ForwardingFiles {
    private final FileAccess files = FileAccess.local();
    private final AtomicLong readsBegun = new AtomicLong();
    private volatile Duration delay = Duration.ZERO;

    void delayReads(Duration by) {
        delay = by;
    }

    long readsBegun() {
        return readsBegun.get();
    }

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
                readsBegun.incrementAndGet();
                long start = System.nanoTime();
                while (System.nanoTime() - start < delay.toNanos()) {
                    LockSupport.parkNanos(10_000_000);
                }
                file.read(target, position);
            }
        };
    }
}
