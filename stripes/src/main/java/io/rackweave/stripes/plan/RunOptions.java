package io.rackweave.stripes.plan;

import io.rackweave.transport.Purpose;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How to run a plan.
 *
 * @param patience how long a node, a link or a disk may make no progress
 * @param pace null for full speed
 */
public record RunOptions(
        Purpose purpose, Duration patience, @Nullable Pace pace) {
    public RunOptions(Purpose purpose, Duration patience) {
        this(purpose, patience, null);
    }
}
