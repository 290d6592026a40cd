package io.rackweave.repair.move;

import io.rackweave.config.Topology;
import io.rackweave.repair.jobs.Job;
import io.rackweave.stripes.plan.Pace;

/** Shows the progress of one stripe's moves in their job. */
final class MovePace implements Pace {
    private final Job job;
    private final int copies;
    private final long crossings;
    private long reached;
    private boolean over;

    MovePace(Job job, StripeMoves plan, Topology topology) {
        this.job = job;
        this.copies = plan.moves().size();
        this.crossings = plan.crossings(topology);
    }

    @Override
    public void admit(long bytes) {
        // The job's throttle let all of them through before they began.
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
