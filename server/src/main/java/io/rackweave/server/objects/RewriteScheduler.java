package io.rackweave.server.objects;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindRewrites;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.RewriteCandidate;
import io.rackweave.metadata.proto.RewriteCandidates;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.SideBySide;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;

/** On the leader: goes round the catalog's candidates, and hands those that are due to other nodes' {@link Rewriter}s. */
public final class RewriteScheduler {
    private static final Method<RewriteCandidate, Nothing> REWRITE =
            new Method<>("objects.rewrite", RewriteCandidate.parser(), Nothing.parser());

    /** An object is left alone while it changes, since a later rewrite would do the same work again. */
    private static final Duration QUIET = Duration.ofSeconds(5);

    /** An object that never pauses gets its turn after this many changes. */
    private static final int MAX_CHANGES = 1000;

    /** After a failure, or after losing to a client who may still be changing the same bytes. */
    private static final Duration RETRY_AFTER = Duration.ofMinutes(1);

    private static final int PAGE = 200;
    private static final int AT_ONCE = 2;
    private static final int SURVEY_STEPS_PER_ROUND = 10;
    private static final Duration TIMEOUT = Duration.ofMinutes(30);

    private final Catalog catalog;
    private final Transport transport;
    private final ClusterHealth health;
    private final InstantSource clock;
    private final RandomGenerator random;
    private final FindRewrites.Builder search = FindRewrites.newBuilder().setLimit(PAGE);

    /** Also serves the leader's orders on this node. */
    public RewriteScheduler(
            Rewriter rewriter, Transport transport, ClusterHealth health, InstantSource clock, RandomGenerator random) {
        this.catalog = rewriter.reader().catalog();
        this.transport = transport;
        this.health = health;
        this.clock = clock;
        this.random = random;
        transport.serve(REWRITE, (_, order) -> {
            rewriter.run(order.message());
            return Parcel.of(Nothing.getDefaultInstance());
        });
    }

    /** Takes the next page. An object that fails holds up no other, and is tried again later. */
    public void round() throws IOException {
        if (catalog.level() < Levels.SHARED_CONTENTS) {
            return;
        }
        RewriteCandidates page = catalog.query(Query.newBuilder().setRewrites(search), RewriteCandidates.parser());
        if (page.getCandidatesCount() == PAGE) {
            search.setAfter(page.getCandidatesList().getLast());
        } else {
            search.clearAfter();
        }
        for (int step = 0; page.getSurveying() && step < SURVEY_STEPS_PER_ROUND; step++) {
            catalog.submit(Command.newBuilder().setSurveyObjects(Nothing.getDefaultInstance()));
        }
        List<RewriteCandidate> due =
                page.getCandidatesList().stream().filter(this::isDue).toList();
        if (due.isEmpty()) {
            return;
        }
        Map<RewriteCandidate, IOException> failed = SideBySide.forEach(due, AT_ONCE, this::order);
        if (!failed.isEmpty()) {
            IOException cause = failed.values().iterator().next();
            throw new IOException(failed.size() + " objects could not be rewritten: " + cause.getMessage(), cause);
        }
    }

    private boolean isDue(RewriteCandidate candidate) {
        boolean urgent = candidate.getChanges() >= MAX_CHANGES || candidate.getWasteful();
        return hasPassed(RETRY_AFTER, candidate.getFailedMillis())
                && (hasPassed(QUIET, candidate.getChangedMillis())
                        || (urgent && hasPassed(RETRY_AFTER, candidate.getConflictMillis())));
    }

    private boolean hasPassed(Duration time, long sinceMillis) {
        // An earlier leader's clock may have run ahead of this one's.
        return Math.abs(clock.millis() - sinceMillis) > time.toMillis();
    }

    private void order(RewriteCandidate candidate) throws IOException {
        NodeId worker = health.anotherWorker(random);
        health.awaitWhileUp(
                        List.of(worker),
                        transport.call(worker, REWRITE, Purpose.REWRITE, Parcel.of(candidate), TIMEOUT))
                .close();
    }
}
