package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.JudgeFiles;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Verdicts;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobKind;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.recovery.Outlook;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.repair.recovery.Tools;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * The job that evens out the disks.
 *
 * @param disks those of the active nodes that are up
 */
public record Rebalance(Tools tools, Supplier<List<DiskSpace>> disks) implements JobKind {
    public static final String KIND = "rebalance";

    private static final Duration BETWEEN_ROUNDS = Duration.ofSeconds(1);
    private static final Duration DELETION_POLL = Duration.ofMillis(100);
    private static final int DELETION_POLLS = 100;
    private static final int FRUITLESS_ROUNDS = 5;

    public MoveEstimate estimate() throws IOException {
        Outlook outlook = tools.outlook();
        return estimate(shares(outlook), outlook);
    }

    @Override
    public JobOutcome run(Job job) throws IOException, InterruptedException {
        for (int fruitless = 0; ; job.sleep(BETWEEN_ROUNDS)) {
            Outlook outlook = tools.outlook();
            List<NodeId> expected = expected(outlook);
            if (!expected.isEmpty()) {
                job.say("Waiting for " + expected + ", which may be starting.");
                continue;
            }
            job.say("Working out what each disk should hold.");
            Shares shares = shares(outlook);
            MoveEstimate estimate = estimate(shares, outlook);
            job.expect(estimate.bytes());
            job.say("Moving chunks of " + estimate.stripes() + " stripes.");
            var pass = new MovePass(tools, job, outlook);
            if (estimate.stripes() == 0 || pass.run(stripes(), shares.planner(tools.linkCosts()))) {
                job.expect(0);
                awaitDeletions(outlook, job);
                return JobOutcome.done("The disks are as even as their stripes allow." + absentees(outlook));
            }
            // A move that met a damaged copy has reported it, and would meet it again.
            new Recovery(tools).mendDamage(job);
            fruitless = pass.stripesMoved() > 0 ? 0 : fruitless + 1;
            if (fruitless == FRUITLESS_ROUNDS) {
                return JobOutcome.failed("Moving keeps failing (" + pass.failure() + "). Nothing is lost.");
            }
        }
    }

    /** So that the space is free when the job is done. A node whose clients never stop deleting is not waited out. */
    private void awaitDeletions(Outlook outlook, Job job) throws IOException, InterruptedException {
        job.say("Waiting for the old files to be deleted.");
        Set<NodeId> deleting = new HashSet<>(outlook.disks().keySet());
        for (int polls = 0; polls < DELETION_POLLS && !deleting.isEmpty(); polls++) {
            job.sleep(DELETION_POLL);
            for (NodeId node : List.copyOf(deleting)) {
                var question =
                        Query.newBuilder().setJudgeFiles(JudgeFiles.newBuilder().setNode(node.value()));
                if (tools.catalog().query(question, Verdicts.parser()).getDroppedCount() == 0) {
                    deleting.remove(node);
                }
            }
        }
    }

    /** Shares that left these nodes out would have bytes move twice. */
    private List<NodeId> expected(Outlook outlook) {
        Topology topology = outlook.config().topology();
        return topology.nodeIds().stream()
                .filter(node -> outlook.isUp(node)
                        ? topology.state(node) == NodeState.JOINING
                        : tools.cluster().downFor(node).compareTo(Recovery.RESTART_TIME) < 0)
                .toList();
    }

    private static String absentees(Outlook outlook) {
        List<NodeId> down = outlook.config().topology().activeIds().stream()
                .filter(node -> !outlook.isUp(node))
                .toList();
        return down.isEmpty() ? "" : " Left out, being down: " + down + ".";
    }

    private Shares shares(Outlook outlook) throws IOException {
        return new Shares(new MoveRule(outlook.config().topology(), outlook::reaches), disks.get(), stripes());
    }

    private MoveEstimate estimate(Shares shares, Outlook outlook) throws IOException {
        var estimate = new MoveEstimate(outlook.config().topology());
        MovePlanner planner = shares.planner(tools.linkCosts());
        stripes().forEach(page -> planner.plan(page).forEach(estimate::add));
        return estimate;
    }

    private StripeWalk stripes() {
        return StripeWalk.of(tools.index(), StripeIndex.ALL);
    }
}
