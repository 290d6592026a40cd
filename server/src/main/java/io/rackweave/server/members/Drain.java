package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.lead.Progress;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.state.LeaseIds;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.move.Departure;
import io.rackweave.repair.move.Evacuation;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.repair.recovery.VoterWait;
import io.rackweave.server.proto.DrainCheckpoint;
import io.rackweave.stripes.ClusterHealth;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** One run of the job that empties a disk, or empties nodes and removes them. Every step can be repeated. */
final class Drain {
    private static final Duration POLL = Duration.ofMillis(250);
    private static final Duration BETWEEN_ROUNDS = Duration.ofSeconds(1);
    private static final Duration HANDOVER_PATIENCE = Duration.ofSeconds(30);
    private static final int FRUITLESS_ROUNDS = 30;

    private final Drains drains;
    private final Job job;
    private final Departure departure;
    /** Those that leave the cluster: none, if only a disk does. */
    private final List<NodeId> leaving;

    private final Catalog catalog;
    private final ClusterHealth health;
    private final Evacuation evacuation;

    Drain(Drains drains, Departure departure, Job job) {
        this.drains = drains;
        this.job = job;
        this.departure = departure;
        this.leaving = departure.isWholeNodes() ? departure.nodes() : List.of();
        this.catalog = drains.registry().catalog();
        this.health = drains.health();
        this.evacuation = drains.evacuation(departure);
    }

    JobOutcome run() throws IOException, InterruptedException {
        if (job.checkpoint().isEmpty()) {
            job.checkpoint(DrainCheckpoint.newBuilder()
                    .setWasUp(leaving.stream().allMatch(health::isUp))
                    .build()
                    .toByteString());
        }
        List<NodeId> uninformed = drains.awaitEveryoneKnows(job);
        if (!uninformed.isEmpty()) {
            return failed(uninformed + " answer, but do not take the new list of members. See their logs.", List.of());
        }
        awaitHandover();
        long firstInformedLease = newLease();
        Optional<JobOutcome> failure = emptyChunks();
        if (failure.isEmpty()) {
            awaitEarlierWrites(firstInformedLease);
            failure = emptyLog();
        }
        if (failure.isEmpty()) {
            failure = emptyChunks();
        }
        if (failure.isEmpty() && !leaving.isEmpty()) {
            failure = awaitVoters();
        }
        if (failure.isPresent()) {
            return failure.get();
        }
        job.expect(0);
        return new DrainEnd(drains, departure, job).finish();
    }

    /** A leader that any job drains soon loses its seat, which ends this run, and the moves under way would be wasted. */
    private void awaitHandover() throws InterruptedException {
        for (long polls = HANDOVER_PATIENCE.dividedBy(POLL); polls > 0 && isLeaderLeaving(); polls--) {
            job.say("Waiting for another node to lead.");
            job.sleep(POLL);
        }
    }

    private boolean isLeaderLeaving() {
        return leaving.contains(health.self()) || !health.topology().isActive(health.self());
    }

    /** Leases are numbered in order. */
    private long newLease() throws IOException {
        try (Lease lease = catalog.ownLease()) {
            return LeaseIds.leaseOf(lease.nextId());
        }
    }

    /** A lease that fills a packed stripe made its chunks before it claimed it. */
    private void awaitEarlierWrites(long firstInformedLease) throws IOException, InterruptedException {
        while (true) {
            List<LeaseRecord> earlier = catalog
                    .query(Query.newBuilder().setLeases(Nothing.getDefaultInstance()), LeaseList.parser())
                    .getLeasesList()
                    .stream()
                    .filter(lease -> lease.getId() < firstInformedLease && lease.getPackedStripe() == 0)
                    .toList();
            if (earlier.isEmpty()) {
                return;
            }
            for (LeaseRecord lease : earlier) {
                if (isGone(new NodeId(lease.getNode()))) {
                    catalog.closeLease(lease.getId());
                }
            }
            job.say("Waiting for the writes through %s that began before the drain."
                    .formatted(earlier.stream()
                            .map(LeaseRecord::getNode)
                            .distinct()
                            .toList()));
            job.sleep(POLL);
        }
    }

    /** Copying is far cheaper than rebuilding, so a node that goes down during its drain is given time to restart. */
    private boolean isGone(NodeId node) throws IOException {
        return leaving.contains(node)
                && !health.isUp(node)
                && (!DrainCheckpoint.parseFrom(job.checkpoint()).getWasUp()
                        || health.detector().downFor(node).compareTo(Recovery.RESTART_TIME) > 0);
    }

    private Optional<JobOutcome> emptyChunks() throws IOException, InterruptedException {
        List<Long> left = evacuation.remaining();
        for (int fruitless = 0; !left.isEmpty(); ) {
            Optional<NodeId> awaited = awaited();
            if (awaited.isPresent()) {
                job.say("Waiting for " + awaited.get() + ", which may be restarting.");
                job.sleep(BETWEEN_ROUNDS);
                continue;
            }
            String obstacle = round();
            List<Long> before = left;
            left = evacuation.remaining();
            if (!left.equals(before)) {
                fruitless = 0;
            } else if (!isAnyRestarting() && ++fruitless == FRUITLESS_ROUNDS) {
                return Optional.of(failed(obstacle, left));
            } else {
                job.say(obstacle);
                job.sleep(BETWEEN_ROUNDS);
            }
        }
        return Optional.empty();
    }

    private Optional<NodeId> awaited() throws IOException {
        for (NodeId node : leaving) {
            if (!health.isUp(node) && !isGone(node)) {
                return Optional.of(node);
            }
        }
        return Optional.empty();
    }

    /** Returns why stripes may be left. */
    private String round() throws IOException, InterruptedException {
        Evacuation.Forecast forecast = evacuation.forecast();
        job.expect(forecast.moves().bytes() + forecast.rewrittenBytes());
        job.say("Moving chunks of " + forecast.moves().stripes() + " stripes.");
        Optional<String> failure = evacuation.move(job);
        if (forecast.rewritten() > 0) {
            evacuation.markForRewriting();
            drains.log().compactor().widen(Progress.UNWATCHED);
        }
        String unmended = "";
        for (NodeId node : departure.nodes()) {
            String obstacle = drains.repair().recovery().mendStripesOf(node, isGone(node), job);
            unmended = obstacle.isEmpty() ? unmended : obstacle;
        }
        if (forecast.blocked() > 0) {
            return drains.nowhereToGo(forecast.blocked());
        }
        return failure.map(cause -> "Moving keeps failing (" + cause + ").")
                .orElse(unmended.isEmpty() ? "Some stripes cannot be written again elsewhere." : unmended);
    }

    private boolean isAnyRestarting() {
        return health.topology().activeIds().stream()
                .anyMatch(other ->
                        !health.isUp(other) && health.detector().downFor(other).compareTo(Recovery.RESTART_TIME) < 0);
    }

    private Optional<JobOutcome> emptyLog() throws IOException, InterruptedException {
        for (int fruitless = 0; isLoggedOn(); job.sleep(POLL)) {
            job.say("Committing the small writes logged on " + departure + ".");
            List<Long> stuck = drains.log().pass().run(Progress.UNWATCHED).stuck();
            if (!stuck.isEmpty() && !isAnyRestarting() && ++fruitless == FRUITLESS_ROUNDS) {
                return Optional.of(failed("Logged writes can be neither committed nor moved.", stuck));
            }
        }
        return Optional.empty();
    }

    private boolean isLoggedOn() throws IOException {
        var packed = new PackedIndex(catalog);
        var found = new AtomicBoolean();
        packed.forEach(FindPacked.Kind.DIRTY, state -> {
            if (!found.get()) {
                packed.forEachPending(
                        state.getStripe(),
                        write -> found.compareAndSet(
                                false,
                                leaving.stream().map(NodeId::value).anyMatch(write.getReplicasList()::contains)));
            }
        });
        return found.get();
    }

    private Optional<JobOutcome> awaitVoters() throws IOException, InterruptedException {
        Optional<String> lacking = VoterWait.await(
                () -> drains.raft().voters().stream().anyMatch(voter -> leaving.contains(voter.node()))
                        ? Optional.of("No other node has taken the vote of " + departure + ".")
                        : drains.repair().cluster().votersShortfall(),
                job);
        return lacking.isEmpty() ? Optional.empty() : Optional.of(failed(lacking.get(), List.of()));
    }

    private JobOutcome failed(String reason, List<Long> stripes) throws IOException {
        return new JobOutcome(
                false,
                reason + " Nothing is lost, and " + departure + " stays in use.",
                stripes.size(),
                new StripeIndex(catalog).objectsIn(stripes));
    }
}
