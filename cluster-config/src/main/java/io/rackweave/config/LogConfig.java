package io.rackweave.config;

import java.time.Duration;
import java.util.OptionalInt;

/** The {@code log} section: when logged small writes are committed, and how many copies they have until then. */
public record LogConfig(Duration commitAfter, ByteSize commitBytes, int commitStripes, OptionalInt interimReplicas) {
    public static final LogConfig DEFAULT =
            new LogConfig(Duration.ofMinutes(1), ByteSize.mebibytes(256), 1000, OptionalInt.empty());

    static LogConfig read(Section section) {
        return section.finish(new LogConfig(
                section.optional("commit-after", Setting::positiveDuration, DEFAULT.commitAfter),
                section.optional("commit-bytes", Setting::positiveSize, DEFAULT.commitBytes),
                section.optional("commit-stripes", value -> value.integer(1, Integer.MAX_VALUE), DEFAULT.commitStripes),
                section.optional(
                        "interim-replicas",
                        value -> OptionalInt.of(value.integer(1, StorageClass.MAX_CHUNKS)),
                        DEFAULT.interimReplicas)));
    }
}
