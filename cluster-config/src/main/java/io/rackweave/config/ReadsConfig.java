package io.rackweave.config;

/** The {@code reads} section. */
public record ReadsConfig(Preference prefer) {
    public static final ReadsConfig DEFAULT = new ReadsConfig(Preference.TRAFFIC);

    /** What a read plan minimises first. */
    public enum Preference {
        /** The fewest cross-rack bytes among plans that are fast enough. */
        TRAFFIC,
        SPEED
    }

    static ReadsConfig read(Section section) {
        return section.finish(
                new ReadsConfig(section.optional("prefer", value -> value.choice(Preference.class), DEFAULT.prefer)));
    }
}
