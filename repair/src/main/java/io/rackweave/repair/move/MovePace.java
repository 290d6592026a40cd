package io.rackweave.repair.move;

import io.rackweave.config.Topology;
import io.rackweave.repair.jobs.Job;
import io.rackweave.stripes.plan.Pace;
import java.io.InterruptedIOException;

/** Holds one stripe's moves to their job's throttle, which counts every byte moved, and shows their progress there. */
final class MovePace implements Pace {
    private final Job job;
    private final int copies;
    private final long crossings;
    private final boolean admitted;
    private long reached;
    private boolean over;

    MovePace(Job job, StripeMoves plan, Topology topology) {
        this.job = job;
        this.copies = plan.moves().size();
        this.crossings =
                plan.moves().stream().filter(move -> move.leavesRack(topology)).count();
        this.admitted = plan.stripe().getPacked();
    }

    @Override
    public void admit(long bytes) throws InterruptedIOException {
        if (!admitted) {
            job.admit(bytes * copies);
        }
    }

    @Override
    public synchronized void reached(long bytes) {
        if (bytes > reached && !over) {
            job.advance((bytes - reached) * copies, (bytes - reached) * crossings);
            reached = bytes;
        }
    }

    synchronized void takeBack() {
        job.advance(-reached * copies, 0);
        over = true;
    }
}
