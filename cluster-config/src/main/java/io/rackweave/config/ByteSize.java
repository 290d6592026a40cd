package io.rackweave.config;

import java.util.List;
import java.util.Locale;

/** A number of bytes, written like {@code 512KiB} or {@code 1.5GB}. */
public record ByteSize(long bytes) {
    private static final List<String> UNITS = List.of("B", "KiB", "MiB", "GiB", "TiB", "PiB");

    public ByteSize {
        if (bytes < 0) throw new IllegalArgumentException("it is negative");
    }

    public static ByteSize mebibytes(long count) {
        return new ByteSize(count << 20);
    }

    /** Throws {@link IllegalArgumentException} with the cause if {@code text} is no size. */
    public static ByteSize parse(String text) {
        return new ByteSize(Quantity.parse(text, unit -> Quantity.prefix(unit.replaceFirst("[Bb]$", ""))));
    }

    @Override
    public String toString() {
        int power = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, UNITS.size() - 1);
        double scaled = (double) bytes / (1L << (10 * power));
        return String.format(
                Locale.ROOT, scaled == Math.rint(scaled) ? "%.0f %s" : "%.1f %s", scaled, UNITS.get(power));
    }
}
