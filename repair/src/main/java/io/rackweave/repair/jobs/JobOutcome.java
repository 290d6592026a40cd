package io.rackweave.repair.jobs;

import java.util.List;

/**
 * How a job ended.
 *
 * @param affectedObjects the first objects in the stripes left in a bad state, as "bucket/key"
 */
public record JobOutcome(boolean done, String message, long affectedStripes, List<String> affectedObjects) {
    public static JobOutcome done(String message) {
        return new JobOutcome(true, message, 0, List.of());
    }

    public static JobOutcome failed(String message) {
        return new JobOutcome(false, message, 0, List.of());
    }
}
