package io.rackweave.repair.jobs;

import java.io.IOException;

/** One kind of background work. */
@FunctionalInterface
public interface JobKind {
    /**
     * Does the job, on the leader. It is called again after a change of leader or an {@link IOException}, so it
     * must find what is left to do. An interrupt means that the job was cancelled or has moved.
     */
    JobOutcome run(Job job) throws IOException, InterruptedException;
}
