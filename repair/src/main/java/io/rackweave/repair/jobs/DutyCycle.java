package io.rackweave.repair.jobs;

import io.rackweave.transport.Ticker;
import java.util.function.DoubleSupplier;

/**
 * Leaves clients their share of the time. It counts time and not bytes, since what runs short may be the links, the
 * disks or the processors, and nobody knows their limits. All jobs share one.
 */
public final class DutyCycle {
    /** What is left to jobs however busy the clients are, so that a recovery always ends. */
    private static final double LEAST_SHARE = 0.2;

    /** A request keeps about a stripe's nodes busy. */
    private static final double NODES_A_REQUEST = 9;

    /** Each rest empties the pipelines, so work goes on until it is this far ahead of its share. */
    private static final double LEAD_NANOS = 200e6;

    /** After this a job goes on, and looks again at what is most urgent. */
    static final long LONGEST_REST_NANOS = 15_000_000_000L;

    private final DoubleSupplier clientLoad;
    private final Ticker ticker;
    private int working;
    private long countedUpTo;
    private double lead;
    private boolean resting;

    /** @param clientLoad from 0 for an idle cluster to 1 for a busy one */
    public DutyCycle(DoubleSupplier clientLoad, Ticker ticker) {
        this.clientLoad = clientLoad;
        this.ticker = ticker;
        countedUpTo = ticker.nanos();
    }

    public static double load(double requestsAtWork, int nodes) {
        return Math.min(1, requestsAtWork * Math.min(1, NODES_A_REQUEST / nodes));
    }

    /** Whether new work has to wait. What is under way goes on, as it holds claims and leases. */
    synchronized boolean isResting() {
        count();
        return resting;
    }

    synchronized void begin() {
        count();
        working++;
    }

    synchronized void end() {
        count();
        working--;
    }

    private void count() {
        long now = ticker.nanos();
        double load = clientLoad.getAsDouble();
        double share = 1 - load * (1 - LEAST_SHARE);
        double gain = (double) (now - countedUpTo) * (Math.min(working, 1) - share);
        countedUpTo = now;
        lead = load > 0 ? Math.clamp(lead + gain, 0, LONGEST_REST_NANOS * LEAST_SHARE) : 0;
        resting = lead > (resting ? 0 : LEAD_NANOS);
    }
}
