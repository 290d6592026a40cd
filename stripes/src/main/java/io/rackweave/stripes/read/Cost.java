package io.rackweave.stripes.read;

/** The time that a node takes to answer a read: so much for the call, and so much for each byte. */
public record Cost(double callNanos, double byteNanos) {
    public double nanosFor(long bytes) {
        return callNanos + bytes * byteNanos;
    }
}
