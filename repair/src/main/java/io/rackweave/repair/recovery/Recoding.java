package io.rackweave.repair.recovery;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.PackedQuery;
import io.rackweave.metadata.proto.PendingPage;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobKind;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.stripes.SideBySide;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The job that brings every stripe to its class's present code. A stripe's record says whether it is done, so the job
 * needs no checkpoint, and nothing is dropped before its replacement is recorded.
 */
public final class Recoding implements JobKind {
    public static final String KIND = "recode";

    private static final int STRIPES_AT_ONCE = 4;
    private static final int FRUITLESS_ROUNDS = 5;
    private static final int LONGEST_WAIT_SECONDS = 30;

    /** What the job needs of the rest of the node. */
    public interface Context {
        /** Has every node that is up read the classes, and returns the catalog's count of changes from before that. */
        long announce() throws IOException;

        /** Records that no stripe is left. False if the count of changes has risen. */
        boolean settle(long changes) throws IOException;

        /** Moves the slots of packed stripes to new ones, and returns the stripes with a slot that stayed. */
        List<Long> empty(List<Long> packedStripes) throws IOException;
    }

    /** The stripes to re-encode, the objects' bytes in them, and what those take on disk before and after. */
    public record Estimate(
            long stripes, long bytes, long storedBytesBefore, long storedBytesAfter, long crossRackBytes) {
        private static final Estimate NOTHING = new Estimate(0, 0, 0, 0, 0);

        private Estimate plus(Estimate other) {
            return new Estimate(
                    stripes + other.stripes,
                    bytes + other.bytes,
                    storedBytesBefore + other.storedBytesBefore,
                    storedBytesAfter + other.storedBytesAfter,
                    crossRackBytes + other.crossRackBytes);
        }
    }

    /** What came of one walk over the stripes. */
    private static final class Round {
        volatile boolean progressed;
        volatile boolean lacksNodes;
        long failures;
        String cause = "";
        final List<Long> examples = new ArrayList<>();

        void fail(long stripe, String why) {
            cause = why;
            if (failures++ < StripeIndex.OBJECTS_NAMED) {
                examples.add(stripe);
            }
        }
    }

    private final Tools tools;
    private final Context context;

    Recoding(Tools tools, Context context) {
        this.tools = tools;
        this.context = context;
    }

    @Override
    public JobOutcome run(Job job) throws IOException, InterruptedException {
        for (int idle = 0, fruitless = 0; ; ) {
            long changes = context.announce();
            Estimate left = estimate(tools.cluster().config().storageClasses());
            job.expect(left.bytes());
            if (left.stripes() == 0) {
                // Before settling, so that a change that comes during the wait is not taken for done.
                JobOutcome outcome =
                        VoterWait.after(JobOutcome.done("Every stripe is in its class's code."), tools, job);
                if (!outcome.done() || context.settle(changes)) {
                    return outcome;
                }
                continue;
            }
            job.say("Re-encoding %s.".formatted(Survey.stripes(left.stripes())));
            Outlook outlook = tools.outlook();
            Round round = walk(job);
            idle = round.progressed ? 0 : idle + 1;
            fruitless = round.progressed
                            || round.failures == 0
                            || !outlook.awaited().isEmpty()
                    ? 0
                    : fruitless + 1;
            if (fruitless == FRUITLESS_ROUNDS) {
                return new JobOutcome(
                        false,
                        "%s could not be re-encoded, and stayed as they were (%s)."
                                .formatted(Survey.stripes(round.failures), round.cause),
                        round.failures,
                        tools.index().objectsIn(round.examples));
            }
            if (round.lacksNodes) {
                job.say("Waiting for nodes: too few are up and have room for the new code.");
            }
            // Each round reads all stripes' records, so rounds that bring nothing grow rarer.
            for (int second = 0;
                    second < Math.min(idle, LONGEST_WAIT_SECONDS)
                            && tools.outlook().isLike(outlook);
                    second++) {
                job.sleep(Duration.ofSeconds(1));
            }
        }
    }

    /** Changes nothing. Stripes of other classes than these are passed over. */
    public Estimate estimate(Map<String, StorageClass> classes) throws IOException {
        var sum = new AtomicReference<>(Estimate.NOTHING);
        tools.index().forEachPage(0, StripeIndex.ALL, page -> {
            for (Stripe stripe : page.stripes()) {
                StorageClass wanted = classes.get(stripe.getStorageClass());
                if (wanted != null && isDue(stripe, wanted)) {
                    sum.accumulateAndGet(cost(stripe, wanted), Estimate::plus);
                }
            }
        });
        return Objects.requireNonNull(sum.get());
    }

    public boolean hasStripes(String className) throws IOException {
        return !tools.index()
                .allPages(
                        0,
                        StripeIndex.ALL,
                        page -> page.stripes().stream()
                                .noneMatch(stripe -> stripe.getStorageClass().equals(className)));
    }

    private boolean isDue(Stripe stripe, StorageClass wanted) {
        return !ClassRecords.isIn(stripe, wanted)
                || ClassRecords.isOutdated(
                        stripe, wanted, tools.cluster().config().topology());
    }

    private Estimate cost(Stripe stripe, StorageClass wanted) throws IOException {
        long bytes = stripe.getPacked() ? usedBytes(stripe) : stripe.getDataBytes();
        double share = (double) bytes / Math.max(1, stripe.getDataBytes());
        Reencoding reencoding = tools.reencoding();
        return new Estimate(
                1,
                bytes,
                Math.ceilDiv(bytes, stripe.getCode().getData())
                        * StripeFiles.holders(stripe).size(),
                Math.ceilDiv(bytes, wanted.data())
                        * new ReencodingCost(tools.cluster().config().topology()).copiesOf(wanted),
                Math.round(share * (double) reencoding.expectedCrossRackBytes(stripe, wanted)));
    }

    private long usedBytes(Stripe packed) throws IOException {
        return tools.catalog()
                .query(
                        Query.newBuilder()
                                .setPendingWrites(PackedQuery.newBuilder().setStripe(packed.getId())),
                        PendingPage.parser())
                .getState()
                .getUsedBytes();
    }

    private Round walk(Job job) throws IOException {
        var round = new Round();
        tools.index().forEachPage(0, StripeIndex.ALL, page -> {
            List<Stripe> due = page.stripes().stream()
                    .filter(stripe -> wanted(stripe)
                            .filter(wanted -> isDue(stripe, wanted))
                            .isPresent())
                    .toList();
            SideBySide.forEach(due, STRIPES_AT_ONCE, stripe -> recode(stripe, job, round))
                    .forEach((stripe, cause) -> round.fail(stripe.getId(), String.valueOf(cause.getMessage())));
        });
        return round;
    }

    private void recode(Stripe stripe, Job job, Round round) throws IOException {
        job.admit(0);
        StorageClass wanted = wanted(stripe).orElse(null);
        if (wanted == null) {
            return;
        }
        // A narrow copy would only have to be made again.
        if (!Triage.fitsInFull(stripe, wanted, tools.outlook(), tools.random())) {
            round.lacksNodes = true;
        } else if (stripe.getPacked() ? empty(stripe, wanted, job) : rewrite(stripe, job)) {
            round.progressed = true;
        }
    }

    private boolean rewrite(Stripe stripe, Job job) throws IOException {
        tools.reencoding().admit(stripe, job);
        try (var _ = job.awaitTurn()) {
            if (!tools.claims().tryClaim(stripe.getId())) {
                return false;
            }
            try {
                return tools.reencoding().run(stripe, tools.reencoding().workerFor(stripe), job);
            } finally {
                tools.claims().release(stripe.getId());
            }
        }
    }

    /** Slots pin a packed stripe's shape, so they move out and the stripe goes. */
    private boolean empty(Stripe stripe, StorageClass wanted, Job job) throws IOException {
        Estimate cost = cost(stripe, wanted);
        if (cost.bytes() == 0) {
            return false;
        }
        job.admit(cost.crossRackBytes());
        // One at a time, since each mover fills stripes of its own and then has the whole log committed.
        synchronized (this) {
            try (var _ = job.awaitTurn()) {
                if (!context.empty(List.of(stripe.getId())).isEmpty()) {
                    throw new IOException("some small objects could not be moved");
                }
            }
        }
        job.advance(cost.bytes(), cost.crossRackBytes());
        return true;
    }

    private Optional<StorageClass> wanted(Stripe stripe) {
        return tools.cluster().config().storageClass(stripe.getStorageClass());
    }
}
