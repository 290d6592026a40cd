package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** The kinds of job that make stripes whole. */
public final class Recovery {
    /** Rebuilds what the node that is its subject should hold. */
    public static final String RECOVER = "recover";

    /** Rebuilds the chunks that were reported as damaged. */
    public static final String REPAIR = "repair";

    /** Brings narrow stripes to their class's full width. */
    public static final String REENCODE = "reencode";

    /** A job does not fail for want of a node that has been down for less than this: it may just be restarting. */
    public static final Duration RESTART_TIME = Duration.ofSeconds(60);

    static final FindStripes DAMAGED = FindStripes.newBuilder().setDamaged(true).build();
    static final FindStripes NARROW = FindStripes.newBuilder().setNarrow(true).build();

    /** Restores something else that a node should hold, once its chunks are rebuilt. It must be safe to repeat. */
    @FunctionalInterface
    public interface Step {
        JobOutcome run(NodeId node, Job job) throws IOException, InterruptedException;
    }

    private final Tools tools;
    private final List<Step> furtherSteps = new CopyOnWriteArrayList<>();

    public Recovery(Tools tools) {
        this.tools = tools;
    }

    public void add(Step step) {
        furtherSteps.add(step);
    }

    public Recoding recoding(Recoding.Context context) {
        return new Recoding(tools, context);
    }

    public RecoveryEstimate estimate(NodeId node) throws IOException {
        try {
            tools.awaitNewsOf(node);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for a heartbeat");
        }
        return RecoveryEstimate.of(node, tools);
    }

    public JobOutcome recover(Job job) throws IOException, InterruptedException {
        return new NodeRecovery(tools, job).run(furtherSteps);
    }

    /** Rebuilds and re-encodes what it can now of one node's stripes. Returns what stands in the way of the rest. */
    public String mendStripesOf(NodeId node, boolean isLost, Job job) throws IOException, InterruptedException {
        var mending = new Mending(tools, job, new Mending.Scope() {
            @Override
            public FindStripes search() throws IOException {
                return NodeScope.heldBy(List.of(node), tools.index());
            }

            @Override
            public Optional<NodeId> lost() {
                return isLost ? Optional.of(node) : Optional.empty();
            }
        });
        return mending.describe(mending.work());
    }

    /** Rebuilds what it can now of the copies that were reported as damaged, as part of another job. */
    public void mendDamage(Job job) throws IOException, InterruptedException {
        new Mending(tools, job, () -> DAMAGED).work();
    }

    public JobOutcome repair(Job job) throws IOException, InterruptedException {
        var mending = new Mending(tools, job, () -> DAMAGED);
        clearFalseAlarms(mending.outlook(), job);
        return mending.finish("No damaged chunk is left.");
    }

    public JobOutcome reencode(Job job) throws IOException, InterruptedException {
        return new Mending(tools, job, () -> NARROW).finish("No narrow stripe is left to re-encode.");
    }

    /** A read may have met a passing fault, and a second look costs no cross-rack bytes. */
    private void clearFalseAlarms(Outlook outlook, Job job) throws IOException {
        StripeIndex index = tools.index();
        index.forEachPage(0, DAMAGED, page -> {
            var damaged = page.damaged();
            List<Inspection.Item> sound = new ArrayList<>(
                    Inspection.items(page, holder -> damaged.contains(holder.getFile()) && outlook.reaches(holder)));
            try {
                sound.removeAll(new Inspection(tools).unsound(sound, job));
            } catch (PeerException _) {
                // With no answer the reports stand.
                return;
            }
            index.markDamaged(sound.stream().map(Inspection.Item::file).toList(), false);
        });
    }
}
