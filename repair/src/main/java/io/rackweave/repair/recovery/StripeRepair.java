package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.planner.Copy;
import io.rackweave.repair.planner.Repair;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.PlanException;
import io.rackweave.stripes.plan.RunOptions;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Rebuilds one stripe's chunks and publishes them, planning again when a helper lets it down. */
final class StripeRepair {
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    /** What all repairs of one job share. */
    record Shared(
            Tools tools, Job job, Supplier<Outlook> outlook, Triage triage, Planning planning, Publisher publisher) {}

    private final Shared shared;
    private final Tools tools;
    private final Slots.Slot slot;
    private Verdict.Rebuild work;
    private List<Plan> plans;
    private Set<NodeId> distrusted = Set.of();

    StripeRepair(Shared shared, Verdict.Rebuild work, List<Plan> plans, Slots.Slot slot) {
        this.shared = shared;
        this.tools = shared.tools;
        this.work = work;
        this.plans = plans;
        this.slot = slot;
    }

    /** False if the stripe turned out to need something else, or nothing. */
    boolean run() throws IOException {
        for (int attempt = 0; ; attempt++) {
            // The plan may be minutes old, and the stripe deleted, committed to or repaired since.
            StripeIndex.Page now = tools.index().only(work.stripe().getId());
            Outlook outlook = shared.outlook.get();
            if (now.isEmpty()
                    || !(shared.triage.judge(now.stripes().getFirst(), now.damaged(), outlook)
                            instanceof Verdict.Rebuild fresh)) {
                return false;
            }
            if (attempt > 0 || !stillHolds(fresh, outlook)) {
                work = fresh;
                plans = shared.planning.avoiding(fresh.repair(), distrusted);
            }
            try (Lease lease = tools.catalog().lease()) {
                return runAndPublish(lease);
            } catch (PlanException failure) {
                learnFrom(failure, attempt);
                if (attempt >= work.repair().survivors().size()) {
                    throw failure;
                }
            }
        }
    }

    private boolean stillHolds(Verdict.Rebuild fresh, Outlook outlook) {
        return fresh.stripe().equals(work.stripe())
                && fresh.replaced().equals(work.replaced())
                && fresh.repair().survivors().equals(work.repair().survivors())
                && work.repair().outputs().stream().allMatch(output -> outlook.isUp(output.node()))
                && !shared.planning.usesSuspects(plans);
    }

    private boolean runAndPublish(Lease lease) throws IOException {
        if (plans.isEmpty()) {
            throw new IOException("the planner found no way to rebuild stripe "
                    + work.stripe().getId());
        }
        Stripe.Builder next = work.stripe().toBuilder().setNarrow(work.narrow());
        List<JobPace> paces = new ArrayList<>();
        boolean published = false;
        try {
            for (Plan plan : plans) {
                paces.add(new JobPace(
                        shared.job, slot, plan, tools.cluster().config().topology()));
                List<Holder> holders = tools.runner()
                        .run(withNewFiles(plan, lease), new RunOptions(Purpose.REPAIR, PATIENCE, paces.getLast()));
                paces.getLast().reached(plan.length());
                for (int output = 0; output < holders.size(); output++) {
                    replace(next, plan.outputs().get(output), holders.get(output));
                }
            }
            // The links need not idle while the catalog works.
            slot.close();
            published = shared.publisher.publish(StripeFiles.replacement(work.stripe(), next.build()));
            return published;
        } finally {
            if (!published) {
                paces.forEach(JobPace::takeBack);
            }
        }
    }

    private void replace(Stripe.Builder stripe, Output output, Holder rebuilt) {
        Holder old = work.replaced().get(work.repair().outputs().indexOf(output));
        Chunk.Builder chunk = stripe.getChunksBuilder(output.chunk());
        chunk.setHolders(chunk.getHoldersList().indexOf(old), rebuilt);
    }

    private void learnFrom(PlanException failure, int attempt) throws IOException {
        Repair repair = work.repair();
        switch (failure.reason()) {
            case MISSING, CORRUPT, STALE_EPOCH -> markDamaged(failure.chunk().orElseThrow(), failure.node());
            case WRONG_RESULT -> {
                // One source is wrong although it passes its checksums, so do without each in turn.
                Copy copy = repair.survivors().get(attempt % repair.survivors().size());
                distrusted = Set.of(copy.node());
            }
            case UNREACHABLE, STALLED, FAILED -> {
                if (repair.outputs().stream().anyMatch(output -> output.node().equals(failure.node()))) {
                    // Other helpers would not help. A later round sees whether the target is gone.
                    throw failure;
                }
                shared.planning.suspect(failure.node());
            }
        }
    }

    private void markDamaged(int chunk, NodeId node) throws IOException {
        Stripe stripe = work.stripe();
        List<Holder> copies = stripe.getChunks(chunk).getHoldersList().stream()
                .filter(holder -> holder.getNode().equals(node.value()))
                .toList();
        tools.index().markDamagedIfCurrent(stripe, copies);
    }

    private static Plan withNewFiles(Plan plan, Lease lease) {
        List<Output> outputs = plan.outputs().stream()
                .<Output>map(output -> new Output.Store(output.chunk(), output.node(), lease.nextId()))
                .toList();
        return new Plan(plan.stripe(), plan.offset(), plan.length(), plan.sliceBytes(), plan.routes(), outputs);
    }
}
