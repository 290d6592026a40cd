package io.rackweave.server.metrics;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Adds figures of the whole cluster on the leader alone, so that they are neither counted nor paid for once a node. A
 * scrape waits for new ones only briefly, and otherwise gets the last.
 */
public final class LeaderMetrics implements Scrape.Source {
    /** Finds the figures, however long that takes. */
    @FunctionalInterface
    public interface Survey {
        Scrape.Source take() throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(LeaderMetrics.class);
    private static final Scrape.Source NOTHING = _ -> {};

    /** Surveys are slowest when many stripes are degraded, which is when repair needs the catalog. */
    private static final int REST_PER_WORK = 9;

    private final BooleanSupplier isLeader;
    private final Survey survey;
    private final Duration patience;
    private final LongSupplier nanoTime;
    private CompletableFuture<Void> running = CompletableFuture.completedFuture(null);
    private volatile Scrape.Source last = NOTHING;
    private volatile long restsUntil;

    public LeaderMetrics(BooleanSupplier isLeader, Survey survey, Duration patience, LongSupplier nanoTime) {
        this.isLeader = isLeader;
        this.survey = survey;
        this.patience = patience;
        this.nanoTime = nanoTime;
        restsUntil = nanoTime.getAsLong();
    }

    @Override
    public void addTo(Scrape scrape) {
        if (isLeader.getAsBoolean()) {
            refresh()
                    .copy()
                    .completeOnTimeout(null, patience.toMillis(), TimeUnit.MILLISECONDS)
                    .join();
            last.addTo(scrape);
        } else {
            last = NOTHING;
        }
    }

    /** Scrapes share a survey, so they cannot pile up on a slow catalog. */
    private synchronized CompletableFuture<Void> refresh() {
        if (running.isDone() && nanoTime.getAsLong() - restsUntil >= 0) {
            running = CompletableFuture.runAsync(this::attempt, Thread::startVirtualThread);
        }
        return running;
    }

    private void attempt() {
        long began = nanoTime.getAsLong();
        try {
            last = survey.take();
            long ended = nanoTime.getAsLong();
            restsUntil = ended + REST_PER_WORK * (ended - began);
        } catch (IOException _) {
            last = NOTHING;
        } catch (RuntimeException e) {
            last = NOTHING;
            LOG.error("The cluster's metrics could not be gathered", e);
        }
    }
}
