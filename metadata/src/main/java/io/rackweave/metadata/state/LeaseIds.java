package io.rackweave.metadata.state;

/** Every id of a stripe, file, epoch, content or write starts with the number of the lease that handed it out. */
public final class LeaseIds {
    private static final int SERIAL_BITS = 24;

    /** How many ids, and how many commands, a lease is good for. */
    public static final long PER_LEASE = 1L << SERIAL_BITS;

    private LeaseIds() {}

    public static long id(long lease, long serial) {
        if (serial >= PER_LEASE) {
            throw new IllegalStateException("lease " + lease + " has no ids left");
        }
        return lease << SERIAL_BITS | serial;
    }

    public static long leaseOf(long id) {
        return id >>> SERIAL_BITS;
    }
}
