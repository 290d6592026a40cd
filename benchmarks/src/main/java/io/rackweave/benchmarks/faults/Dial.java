package io.rackweave.benchmarks.faults;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/** A number that the campaign sets and a {@link SkewedNode} follows. It passes between their processes as a file. */
enum Dial {
    CLOCK_SKEW_MILLIS,
    /** 1 or 0. */
    DISK_HANGS,
    APPLY_DELAY_MILLIS;

    private static final Duration LOOK_EVERY = Duration.ofMillis(100);

    void set(Path directory, long value) {
        try {
            Path next = Files.writeString(Files.createDirectories(directory).resolve(this + ".new"), "" + value);
            Files.move(next, directory.resolve(name()), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Its thread is a platform thread, since a hung disk may hold up every virtual one. */
    LongSupplier follow(Path directory) {
        var value = new AtomicLong(read(directory));
        Thread.ofPlatform().daemon().name(name()).start(() -> {
            while (true) {
                LockSupport.parkNanos(LOOK_EVERY.toNanos());
                value.set(read(directory));
            }
        });
        return value::get;
    }

    private long read(Path directory) {
        try {
            return Long.parseLong(Files.readString(directory.resolve(name())));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
