package io.rackweave.benchmarks.faults;

import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * A node ({@code node --config FILE --id ID}) whose clock is off by as many milliseconds as the file in the property
 * {@link #SKEW_FILE} says. The machine's own clock is left alone.
 */
public final class SkewedNode {
    static final String SKEW_FILE = "skew.file";

    private static final Duration LOOK_EVERY = Duration.ofMillis(200);

    private SkewedNode() {}

    public static void main(String[] arguments) {
        Path file = Path.of(Objects.requireNonNull(System.getProperty(SKEW_FILE)));
        var skew = new AtomicLong(read(file));
        Thread.startVirtualThread(() -> {
            while (true) {
                LockSupport.parkNanos(LOOK_EVERY.toNanos());
                skew.set(read(file));
            }
        });
        InstantSource skewed = () -> Instant.now().plusMillis(skew.get());
        System.exit(Main.run(arguments, () -> Machine.real().withClock(skewed.withZone(ZoneOffset.UTC))));
    }

    static void setSkew(Path file, Duration skew) {
        try {
            Path next = Files.writeString(file.resolveSibling(file.getFileName() + ".new"), "" + skew.toMillis());
            Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long read(Path file) {
        try {
            return Long.parseLong(Files.readString(file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
