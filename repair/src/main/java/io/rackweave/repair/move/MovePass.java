package io.rackweave.repair.move;

import io.rackweave.config.Topology;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.recovery.Outlook;
import io.rackweave.repair.recovery.Publisher;
import io.rackweave.repair.recovery.Slots;
import io.rackweave.repair.recovery.Tools;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.PlanException;
import io.rackweave.stripes.plan.Route;
import io.rackweave.stripes.plan.RunOptions;
import io.rackweave.stripes.plan.Step;
import io.rackweave.stripes.plan.Term;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One walk that makes a planner's moves, many at once. An old file goes only after the catalog lists its new one. */
final class MovePass {
    private static final Logger LOG = LoggerFactory.getLogger(MovePass.class);
    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final Duration CLAIM_POLL = Duration.ofMillis(50);
    private static final int CLAIM_POLLS = 100;

    private final Tools tools;
    private final Job job;
    private final Outlook outlook;
    private final Topology topology;
    private final Publisher publisher;
    private final Slots slots = new Slots();
    private final AtomicInteger moved = new AtomicInteger();
    private volatile @Nullable String failure;

    MovePass(Tools tools, Job job, Outlook outlook) {
        this.tools = tools;
        this.job = job;
        this.outlook = outlook;
        this.topology = outlook.config().topology();
        this.publisher = new Publisher(tools.catalog());
    }

    /** Whether every move was made. It stops early if the cluster changes, since the plans then no longer hold. */
    boolean run(StripeWalk stripes, MovePlanner planner) throws IOException, InterruptedException {
        boolean finished;
        try (ExecutorService workers = Executors.newVirtualThreadPerTaskExecutor()) {
            try {
                finished = stripes.run(page -> start(planner.plan(page), workers));
            } catch (IOException | RuntimeException e) {
                workers.shutdownNow();
                throw e;
            }
        }
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return finished && failure == null;
    }

    int stripesMoved() {
        return moved.get();
    }

    String failure() {
        return Objects.requireNonNullElse(failure, "the cluster keeps changing");
    }

    private boolean start(List<StripeMoves> plans, ExecutorService workers) throws InterruptedIOException {
        for (StripeMoves plan : plans) {
            if (plan.isEmpty()) {
                continue;
            }
            // A move under way holds a lease and a claim that commits and drains wait for, so it never waits itself.
            job.admit(plan.bytes());
            try {
                Slots.Slot slot = slots.take(
                        plan.moves().getFirst().to().node(),
                        plan.stripe().getChunkBytes(),
                        plan.moves().size());
                Job.Turn turn = job.awaitTurn();
                Outlook now = tools.outlook();
                if (!now.disks().equals(outlook.disks())
                        || !now.config().topology().equals(topology)) {
                    turn.close();
                    slot.close();
                    return false;
                }
                workers.execute(() -> work(plan, slot, turn));
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("interrupted while waiting for earlier moves");
            }
        }
        return true;
    }

    private void work(StripeMoves plan, Slots.Slot slot, Job.Turn turn) {
        long id = plan.stripe().getId();
        try (slot;
                turn) {
            claim(id);
            try {
                move(plan, slot);
            } finally {
                tools.claims().release(id);
            }
        } catch (IOException | InterruptedException e) {
            LOG.debug("Stripe {} is left for the next round", id, e);
            failure = String.valueOf(e.getMessage());
        } catch (RuntimeException e) {
            LOG.error("Moving stripe {} hit a bug", id, e);
            failure = e.toString();
        }
    }

    private void claim(long stripe) throws IOException, InterruptedException {
        for (int polls = 0; !tools.claims().tryClaim(stripe); polls++) {
            if (polls == CLAIM_POLLS) {
                throw new IOException("another job is at stripe " + stripe);
            }
            job.sleep(CLAIM_POLL);
        }
    }

    private void move(StripeMoves planned, Slots.Slot slot) throws IOException {
        // A commit since the plan changed the epoch and checksums, but not what the plan was judged by.
        Stripe stripe = tools.catalog().stripe(planned.stripe().getId());
        if (stripe == null) {
            return;
        }
        if (!StripeFiles.files(stripe).equals(StripeFiles.files(planned.stripe()))) {
            throw new IOException("another job has moved stripe " + stripe.getId());
        }
        var plan = new StripeMoves(stripe, planned.moves());
        var pace = new MovePace(job, plan, topology);
        boolean published = false;
        try (Lease lease = tools.catalog().lease()) {
            List<Holder> holders =
                    tools.runner().run(copying(plan, lease), new RunOptions(Purpose.MOVE, PATIENCE, pace));
            pace.reached(stripe.getChunkBytes());
            slot.close();
            published = publisher.publish(StripeFiles.replacement(stripe, plan.with(holders)));
        } catch (PlanException e) {
            reportDamage(plan, e);
            throw e;
        } finally {
            if (!published) {
                pace.takeBack();
            }
        }
        if (published) {
            moved.incrementAndGet();
        } else if (tools.catalog().stripe(stripe.getId()) != null) {
            throw new IOException("stripe " + stripe.getId() + " changed while it was copied");
        }
    }

    /** Each copy goes straight from its holder to its target, which checks it against the catalog's checksum. */
    private static Plan copying(StripeMoves plan, Lease lease) {
        var steps = new ArrayList<Step>();
        var results = new ArrayList<Integer>();
        var outputs = new ArrayList<Output>();
        for (Move move : plan.moves()) {
            steps.add(Step.of(move.source().node(), new Term.Read(move.chunk(), 1)));
            if (move.leavesNode()) {
                steps.add(Step.of(move.to().node(), new Term.Input(steps.size() - 1, 1)));
            }
            results.add(steps.size() - 1);
            outputs.add(new Output.Store(
                    move.chunk(), move.to().node(), lease.nextId(), move.to().disk()));
        }
        return Plan.ofWholeChunks(plan.stripe(), List.of(new Route(steps, results)), outputs);
    }

    /** A copy that cannot be read is rebuilt from the others instead. */
    private void reportDamage(StripeMoves plan, PlanException fault) throws IOException {
        boolean unsound = switch (fault.reason()) {
            case MISSING, CORRUPT, STALE_EPOCH, WRONG_RESULT -> true;
            case UNREACHABLE, STALLED, FAILED -> false;
        };
        if (unsound) {
            tools.index()
                    .markDamagedIfCurrent(
                            plan.stripe(),
                            plan.moves().stream()
                                    .filter(move ->
                                            move.chunk() == fault.chunk().orElse(-1))
                                    .map(Move::from)
                                    .toList());
        }
    }
}
