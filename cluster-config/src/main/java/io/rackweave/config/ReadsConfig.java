package io.rackweave.config;

import java.util.OptionalInt;

/**
 * The {@code reads} section.
 *
 * @param searchNodes how many of the cheapest holders a plan may draw on, if the operator stated it
 */
public record ReadsConfig(Preference prefer, OptionalInt searchNodes) {
    public static final ReadsConfig DEFAULT = new ReadsConfig(Preference.TRAFFIC);

    /** What a read plan minimises first. */
    public enum Preference {
        /** The fewest cross-rack bytes among plans that are fast enough. */
        TRAFFIC,
        SPEED
    }

    public ReadsConfig(Preference prefer) {
        this(prefer, OptionalInt.empty());
    }

    static ReadsConfig read(Section section) {
        return section.finish(new ReadsConfig(
                section.optional("prefer", value -> value.choice(Preference.class), DEFAULT.prefer),
                section.optional("search-nodes", value -> OptionalInt.of(value.integer(1, 256)), DEFAULT.searchNodes)));
    }
}
