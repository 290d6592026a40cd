package io.rackweave.config;

/** A speed, written in bytes ({@code 200MiB/s}) or bits ({@code 10Gbit/s}, {@code 10Gbps}). */
public record Rate(long bytesPerSecond) {
    public Rate {
        if (bytesPerSecond <= 0) throw new IllegalArgumentException("it is less than one byte a second");
    }

    public static Rate megabits(double perSecond) {
        return new Rate(Math.round(perSecond * 1_000_000 / 8));
    }

    /** Throws {@link IllegalArgumentException} with the cause if {@code text} is no rate. */
    public static Rate parse(String text) {
        String amount = text.strip().replaceFirst("(/s|(?<=[Bb])ps)$", "");
        if (amount.endsWith("b") && !text.strip().endsWith("bps")) {
            throw new IllegalArgumentException("a small b could mean bits or bytes");
        }
        String withoutBits = amount.replaceFirst("(b|[Bb]its?)$", "");
        return withoutBits.equals(amount)
                ? new Rate(ByteSize.parse(amount).bytes())
                : new Rate(Quantity.parse(withoutBits, Quantity::prefix) / 8);
    }

    @Override
    public String toString() {
        return new ByteSize(bytesPerSecond) + "/s";
    }
}
