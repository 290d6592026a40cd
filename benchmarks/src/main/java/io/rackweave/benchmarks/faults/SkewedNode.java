package io.rackweave.benchmarks.faults;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.function.LongSupplier;

/**
 * A node ({@code node --config FILE --id ID}) whose clock can be off, whose disk can hang and whose catalog can apply
 * slowly, as the {@link Dial}s say in the directory that the property {@link #DIALS} names. The machine's own clock and
 * disks are left alone.
 */
public final class SkewedNode {
    static final String DIALS = "dials.directory";

    private SkewedNode() {}

    public static void main(String[] arguments) {
        Path dials = Path.of(Objects.requireNonNull(System.getProperty(DIALS)));
        LongSupplier skew = Dial.CLOCK_SKEW_MILLIS.follow(dials);
        LongSupplier hangs = Dial.DISK_HANGS.follow(dials);
        LongSupplier delay = Dial.APPLY_DELAY_MILLIS.follow(dials);
        InstantSource skewed = () -> Instant.now().plusMillis(skew.getAsLong());
        System.exit(Main.run(
                arguments,
                () -> Machine.real()
                        .withClock(skewed.withZone(ZoneOffset.UTC))
                        .with(new HangingFiles(FileAccess.local(), () -> hangs.getAsLong() != 0))
                        .withCatalogLogic(logic -> SlowApplier.around(logic, delay))));
    }
}
