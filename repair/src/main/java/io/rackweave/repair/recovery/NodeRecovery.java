package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.proto.RecoveryCheckpoint;
import io.rackweave.repair.proto.RecoveryCheckpoint.Stage;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The job that rebuilds what one node should hold: onto it if it is up, else onto others. */
final class NodeRecovery implements Mending.Scope {

    private final Tools tools;
    private final Job job;
    private final NodeId node;
    private final RecoveryCheckpoint.Builder checkpoint;

    NodeRecovery(Tools tools, Job job) throws IOException {
        this.tools = tools;
        this.job = job;
        this.node = new NodeId(job.subject());
        this.checkpoint = RecoveryCheckpoint.parseFrom(job.checkpoint()).toBuilder();
    }

    JobOutcome run(List<Recovery.Step> furtherSteps) throws IOException, InterruptedException {
        tools.awaitNewsOf(node);
        var mending = new Mending(tools, job, this);
        if (checkpoint.getFirstNewFile() == 0) {
            // Later leases hand out higher ids.
            try (Lease lease = tools.catalog().ownLease()) {
                checkpoint.setFirstNewFile(lease.nextId());
            }
            // The rebuilt files take their ids from the shared lease, which may be an earlier one.
            tools.catalog().turnLease();
        }
        JobOutcome outcome = rebuild(furtherSteps, mending);
        // Its files count as survivors again once the node is back, so they must have been looked at.
        while (outcome.done()
                && checkpoint.getUninspected()
                && mending.outlook().isUp(node)) {
            checkpoint.clearUninspected();
            enter(Stage.LIST);
            outcome = rebuild(furtherSteps, mending);
        }
        return outcome.done() ? VoterWait.after(outcome, tools, job) : outcome;
    }

    private JobOutcome rebuild(List<Recovery.Step> furtherSteps, Mending mending)
            throws IOException, InterruptedException {
        if (checkpoint.getStage() == Stage.LIST) {
            job.say("Looking for " + node + "'s files.");
            inspect(false, mending);
            enter(Stage.REBUILD_MISSING);
        }
        // Reading a whole node takes long, so what is known to be lost goes first.
        if (checkpoint.getStage() == Stage.REBUILD_MISSING) {
            mending.work();
            enter(Stage.VERIFY);
        }
        if (checkpoint.getStage() == Stage.VERIFY && !job.isAutomatic()) {
            job.say("Verifying the chunks that " + node + " still had.");
            inspect(true, mending);
        }
        enter(Stage.REBUILD_DAMAGED);
        List<JobOutcome> outcomes = new ArrayList<>();
        for (Recovery.Step step : furtherSteps) {
            outcomes.add(step.run(node, job));
        }
        outcomes.addFirst(mending.finish("Every stripe of " + node + " is whole."));
        return outcomes.stream().filter(outcome -> !outcome.done()).findFirst().orElse(outcomes.getFirst());
    }

    @Override
    public FindStripes search() throws IOException {
        List<NodeId> nodes = new ArrayList<>(List.of(node));
        Outlook outlook = Outlook.of(tools.cluster(), lost());
        if (!outlook.isUp(node)) {
            // Once rebuilt elsewhere a stripe is no longer found under this node, yet it may lack another chunk.
            outlook.config().topology().nodeIds().stream()
                    .filter(other -> !other.equals(node) && !outlook.isUp(other))
                    .forEach(nodes::add);
        }
        return NodeScope.owedBy(nodes, tools.index());
    }

    /** A job that started by itself for a lost disk must not empty the node because of a restart. */
    @Override
    public Optional<NodeId> lost() {
        return job.isAutomatic() ? Optional.empty() : Optional.of(node);
    }

    private void inspect(boolean everyByte, Mending mending) throws IOException, InterruptedException {
        StripeIndex index = tools.index();
        FindStripes search = NodeScope.heldBy(List.of(node), index);
        while (true) {
            job.admit(0);
            Outlook outlook = mending.outlook();
            StripeIndex.Page page = index.after(checkpoint.getAfter(), search);
            if (page.isEmpty() || !outlook.isUp(node)) {
                checkpoint.setUninspected(checkpoint.getUninspected() || !page.isEmpty());
                return;
            }
            List<Inspection.Item> items = Inspection.items(
                    page,
                    holder -> holder.getNode().equals(node.value())
                            && outlook.reaches(holder)
                            && holder.getFile() < checkpoint.getFirstNewFile()
                            && !page.damaged().contains(holder.getFile()));
            try {
                var inspection = new Inspection(tools);
                List<Inspection.Item> bad = everyByte ? inspection.unsound(items, job) : inspection.absent(node, items);
                index.markDamaged(bad.stream().map(Inspection.Item::file).toList(), true);
                job.checkpoint(checkpoint.setAfter(page.lastId()).build().toByteString());
            } catch (PeerException e) {
                job.say("Waiting for an answer: " + e.getMessage());
                job.sleep(Duration.ofSeconds(1));
            }
        }
    }

    private void enter(Stage stage) {
        job.checkpoint(checkpoint.setStage(stage).clearAfter().build().toByteString());
    }
}
