package io.rackweave.repair.recovery;

import io.rackweave.config.Topology;
import io.rackweave.repair.jobs.Job;
import io.rackweave.stripes.plan.Pace;
import io.rackweave.stripes.plan.Plan;
import java.io.InterruptedIOException;

/** Holds one run to its job's throttle, which counts cross-rack bytes, and shows its progress there. */
final class JobPace implements Pace {
    private static final long LAST_STRETCH_BYTES = 2 << 20;

    private final Job job;
    private final Slots.Slot slot;
    private final long nearlyDoneAt;
    private final int outputs;
    private final double crossingsAByte;
    private long reached;
    private boolean over;

    JobPace(Job job, Slots.Slot slot, Plan plan, Topology topology) {
        this.job = job;
        this.slot = slot;
        this.nearlyDoneAt = Math.max(plan.length() / 2, plan.length() - LAST_STRETCH_BYTES);
        this.outputs = plan.outputs().size();
        this.crossingsAByte = (double) plan.crossRackBytes(topology::rackOf) / Math.max(1, plan.length());
    }

    @Override
    public void admit(long bytes) throws InterruptedIOException {
        job.admit(crossing(bytes));
    }

    @Override
    public synchronized void reached(long bytes) {
        if (bytes > reached && !over) {
            job.advance((bytes - reached) * outputs, crossing(bytes) - crossing(reached));
            reached = bytes;
        }
        if (bytes >= nearlyDoneAt) {
            slot.nearlyDone();
        }
    }

    /** The run came to nothing. Its bytes have crossed the racks all the same. */
    synchronized void takeBack() {
        job.advance(-reached * outputs, 0);
        over = true;
    }

    private long crossing(long bytes) {
        return Math.round(crossingsAByte * (double) bytes);
    }
}
