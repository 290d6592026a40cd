package io.rackweave.server.node;

import io.rackweave.config.NodeId;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.lead.CommitPass;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.log.lead.Progress;
import io.rackweave.log.proto.Restore;
import io.rackweave.log.replicas.LogKeeper;
import io.rackweave.metadata.Catalog;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.server.admin.LogRoutes;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** The log's work as jobs that an operator can start and watch, and its share of recoveries and scrubs. */
record LogJobs(LogLeader leader, Catalog catalog, Transport transport, ClusterHealth health) {
    private static final Duration RETRY_AFTER = Duration.ofSeconds(1);
    private static final Duration RESTORE_PATIENCE = Duration.ofMinutes(30);
    private static final int MOST_FRUITLESS_PASSES = 3;

    void addTo(RepairService repair) {
        repair.recovery()
                .add((node, job) ->
                        health.canLog(node) ? restore(List.of(node), job) : commit(job, Progress.UNWATCHED));
        repair.recovery().add((_, job) -> widen(job));
        repair.extendScrub(job -> restore(
                health.freeBytes().keySet().stream().filter(health::canLog).toList(), job));
        repair.register(LogRoutes.COMMIT, this::commit);
        repair.register(LogRoutes.COMPACT, this::compact);
    }

    private JobOutcome commit(Job job) throws IOException, InterruptedException {
        job.expect(new PackedIndex(catalog).backlog().getPendingBytes());
        JobOutcome outcome = commit(job, shownIn(job));
        if (outcome.done()) {
            // Writes that were replaced meanwhile, or that another pass settled, were expected and never seen.
            job.expect(0);
        }
        return outcome;
    }

    private JobOutcome commit(Job job, Progress progress) throws IOException, InterruptedException {
        for (int fruitless = 0; ; ) {
            CommitPass.Outcome left = leader.pass().run(progress);
            if (left.isComplete()) {
                return JobOutcome.done("Every write that was pending is committed.");
            }
            if (!left.stuck().isEmpty() && ++fruitless == MOST_FRUITLESS_PASSES) {
                return failed(
                        "Pending writes in %d stripes can be neither committed nor moved; they stay in the log.",
                        left.stuck());
            }
            if (left.waiting() > 0) {
                job.say("Waiting for " + left.waiting() + " stripes that are busy or have a holder down.");
            }
            job.sleep(RETRY_AFTER);
        }
    }

    private JobOutcome compact(Job job) throws IOException {
        List<Long> left = leader.compactor().compact(shownIn(job));
        return left.isEmpty()
                ? JobOutcome.done("No packed stripe is left that is worth emptying.")
                : failed("Some slots of %d stripes could not be moved; they stay where they are.", left);
    }

    private JobOutcome widen(Job job) throws IOException, InterruptedException {
        // A move fails when the background compaction has got there first.
        for (int passes = 1; ; passes++) {
            List<Long> left = leader.compactor().widen(Progress.UNWATCHED);
            if (left.isEmpty()) {
                return JobOutcome.done("No small object is left in a narrow stripe that could be wide.");
            }
            if (passes == MOST_FRUITLESS_PASSES) {
                return failed("Small objects in %d narrow stripes could not be moved to wide ones.", left);
            }
            job.sleep(RETRY_AFTER);
        }
    }

    private JobOutcome restore(List<NodeId> nodes, Job job) throws IOException {
        for (NodeId node : nodes) {
            job.say("Checking " + node + "'s log.");
            var call = transport.call(
                    node, LogKeeper.RESTORE, Purpose.REPAIR, Parcel.of(Restore.getDefaultInstance()), RESTORE_PATIENCE);
            List<Long> lacking =
                    health.awaitWhileUp(List.of(node), call).message().getLackingStripesList();
            if (!lacking.isEmpty()) {
                return failed(
                        "Node " + node + " lacks logged writes to %d stripes, and no replica could give them.",
                        lacking);
            }
        }
        return JobOutcome.done("The logs are complete.");
    }

    private static Progress shownIn(Job job) {
        return (bytes, crossRackBytes) -> {
            job.advance(bytes, crossRackBytes);
            job.admit(crossRackBytes);
        };
    }

    private JobOutcome failed(String message, List<Long> stripes) throws IOException {
        List<String> objects = new StripeIndex(catalog).objectsIn(stripes);
        return new JobOutcome(false, message.replace("%d", Integer.toString(stripes.size())), stripes.size(), objects);
    }
}
