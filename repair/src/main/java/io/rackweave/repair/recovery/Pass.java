package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.planner.Repair;
import io.rackweave.stripes.plan.Plan;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One walk over some stripes, which plans a page at a time and works on many stripes at once. */
final class Pass {
    private static final Logger LOG = LoggerFactory.getLogger(Pass.class);

    /** A re-encode holds whole rows in memory, so it counts as several chunks. */
    private static final int CHUNKS_A_REENCODE = 6;

    @FunctionalInterface
    private interface Task {
        boolean run() throws IOException;
    }

    private final StripeRepair.Shared shared;
    private final Tools tools;
    private final Survey survey;

    private final Slots slots = new Slots();
    private final AtomicInteger changed = new AtomicInteger();
    private volatile boolean contended;
    private volatile @Nullable Exception lastFailure;

    /** The survey hears of the stripes that turn out to be beyond repair. */
    Pass(StripeRepair.Shared shared, Survey survey) {
        this.survey = survey;
        this.shared = shared;
        this.tools = shared.tools();
    }

    /** Works on the stripes up to that margin. Stops early if the cluster changes, as others may be more urgent. */
    void run(FindStripes search, int margin, Outlook outlook) throws IOException, InterruptedException {
        try (ExecutorService workers = Executors.newVirtualThreadPerTaskExecutor()) {
            try {
                StripeIndex.Page page = tools.index().after(0, search);
                while (!page.isEmpty() && start(due(page, margin, outlook), outlook, workers)) {
                    page = tools.index().after(page.lastId(), search);
                }
            } catch (IOException | InterruptedException | RuntimeException e) {
                workers.shutdownNow();
                throw e;
            }
        }
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    int stripesChanged() {
        return changed.get();
    }

    /** Whether another job was at some of the stripes. */
    boolean wasContended() {
        return contended;
    }

    @Nullable
    Exception lastFailure() {
        return lastFailure;
    }

    private List<Verdict.Work> due(StripeIndex.Page page, int margin, Outlook outlook) {
        List<Verdict.Work> due = new ArrayList<>();
        for (Stripe stripe : page.stripes()) {
            // A salvage that came to nothing is not tried again at each higher margin.
            if (shared.triage().judge(stripe, page.damaged(), outlook) instanceof Verdict.Work work
                    && (work instanceof Verdict.Salvage ? work.margin() == margin : work.margin() <= margin)) {
                due.add(work);
            }
        }
        return due;
    }

    private boolean start(List<Verdict.Work> due, Outlook outlook, ExecutorService workers)
            throws IOException, InterruptedException {
        List<Repair> repairs = due.stream()
                .filter(Verdict.Rebuild.class::isInstance)
                .map(work -> ((Verdict.Rebuild) work).repair())
                .toList();
        Iterator<List<Plan>> plans = shared.planning().plan(repairs).iterator();
        for (Verdict.Work work : due) {
            shared.job().admit(0);
            if (!shared.outlook().get().isLike(outlook)) {
                return false;
            }
            Stripe stripe = work.stripe();
            switch (work) {
                case Verdict.Rebuild rebuild -> {
                    Slots.Slot slot = slotFor(rebuild);
                    var repair = new StripeRepair(shared, rebuild, plans.next(), slot);
                    // One more failure would lose a stripe with nothing to spare, which matters more than speed.
                    Job.Turn turn = work.margin() > 0 ? shared.job().awaitTurn() : Job.Turn.NONE;
                    workers.execute(() -> work(stripe, slot, turn, repair::run));
                }
                case Verdict.Salvage salvage -> {
                    Slots.Slot slot = slotFor(salvage.rebuild());
                    var repair = new StripeSalvage(shared, stripe.getId(), survey::giveUp);
                    workers.execute(() -> work(stripe, slot, Job.Turn.NONE, repair::run));
                }
                case Verdict.Reencode _ -> {
                    tools.reencoding().admit(stripe, shared.job());
                    NodeId worker = tools.reencoding().workerFor(stripe);
                    Slots.Slot slot = slots.take(worker, stripe.getChunkBytes(), CHUNKS_A_REENCODE);
                    Job.Turn turn = shared.job().awaitTurn();
                    workers.execute(() ->
                            work(stripe, slot, turn, () -> tools.reencoding().run(stripe, worker, shared.job())));
                }
            }
        }
        return true;
    }

    private Slots.Slot slotFor(Verdict.Rebuild rebuild) throws InterruptedException {
        NodeId target = rebuild.repair().outputs().getFirst().node();
        return slots.take(
                target, rebuild.stripe().getChunkBytes(), rebuild.replaced().size());
    }

    private void work(Stripe stripe, Slots.Slot slot, Job.Turn turn, Task task) {
        try (slot;
                turn) {
            if (!tools.claims().tryClaim(stripe.getId())) {
                contended = true;
                return;
            }
            try {
                if (task.run()) {
                    changed.incrementAndGet();
                }
            } finally {
                tools.claims().release(stripe.getId());
            }
        } catch (IOException e) {
            LOG.debug("Stripe {} is left for the next round", stripe.getId(), e);
            lastFailure = e;
        } catch (RuntimeException e) {
            LOG.error("Repairing stripe {} hit a bug", stripe.getId(), e);
            lastFailure = e;
        }
    }
}
