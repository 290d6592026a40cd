package io.rackweave.config;

/** A rack's name in the config file. */
public record RackId(String value) implements Comparable<RackId> {
    @Override
    public int compareTo(RackId other) {
        return value.compareTo(other.value);
    }

    @Override
    public String toString() {
        return value;
    }
}
