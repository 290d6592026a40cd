package io.rackweave.repair.recovery;

import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** The last stage of a job that changes who should vote. */
public final class VoterWait {
    /** Says what the voters still lack, if anything. */
    @FunctionalInterface
    public interface Shortfall {
        Optional<String> find() throws IOException;
    }

    private static final Duration PATIENCE = Duration.ofMinutes(5);
    private static final Duration POLL = Duration.ofMillis(250);

    private VoterWait() {}

    /** Returns what they lack if the wait was in vain. */
    public static Optional<String> await(Shortfall shortfall, Job job) throws IOException, InterruptedException {
        for (long polls = PATIENCE.dividedBy(POLL); ; polls--) {
            Optional<String> lacking = shortfall.find();
            if (lacking.isEmpty() || polls == 0) {
                return lacking;
            }
            job.say("Waiting for the metadata's voters. " + lacking.get());
            job.sleep(POLL);
        }
    }

    static JobOutcome after(JobOutcome whole, Tools tools, Job job) throws IOException, InterruptedException {
        return await(tools.cluster()::votersShortfall, job)
                .map(lacking -> JobOutcome.failed(whole.message() + " " + lacking))
                .orElse(whole);
    }
}
