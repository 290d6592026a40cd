package io.rackweave.metadata.raft;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hears of the exceptions that end the threads of one Ratis server. */
final class RatisThreads extends ThreadGroup {
    private static final Logger LOG = LoggerFactory.getLogger(RatisThreads.class);

    private final BooleanSupplier stopping;
    private final Consumer<Throwable> onFailure;

    RatisThreads(VoterId voter, BooleanSupplier stopping, Consumer<Throwable> onFailure) {
        super(voter.toString());
        this.stopping = stopping;
        this.onFailure = onFailure;
    }

    /** Ratis closes its log without waiting for the threads that read it, so their failures then mean nothing. */
    @Override
    public void uncaughtException(Thread thread, Throwable failure) {
        if (stopping.getAsBoolean()) {
            LOG.debug("{} ended as its server stopped", thread.getName(), failure);
        } else {
            onFailure.accept(failure);
        }
    }
}
