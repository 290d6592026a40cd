package io.rackweave.repair.scrub;

import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobKind;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.proto.ScrubCheckpoint;
import io.rackweave.repair.recovery.Cluster;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.random.RandomGenerator;

/** The job that checks every stripe's checksums and parity, and then has the damage repaired. */
public final class Scrub implements JobKind {
    public static final String KIND = "scrub";

    private static final int STRIPES_AT_ONCE = 8;

    public record Work(long stripes, long bytes) {}

    private record Checked(Stripe stripe, StripeCheck.Findings findings) {}

    private final Transport transport;
    private final Cluster cluster;
    private final StripeIndex index;
    private final JobKind repair;
    private final RandomGenerator random;

    public Scrub(Transport transport, Cluster cluster, StripeIndex index, JobKind repair, RandomGenerator random) {
        this.transport = transport;
        this.cluster = cluster;
        this.index = index;
        this.repair = repair;
        this.random = random;
    }

    /** Starts a scrub if {@code recovery.scrub-every} has passed since the last, or since the first bucket was made. */
    public void startIfDue(Jobs jobs, long nowMillis) throws IOException {
        Optional<Duration> period = cluster.config().recovery().scrubEvery();
        JobRecord last = jobs.latest(Jobs.name(KIND, "")).orElse(null);
        if (period.isEmpty() || (last != null && last.getState() == JobState.RUNNING)) {
            return;
        }
        long since = last != null
                ? last.getEndedMillis()
                : index.oldestBucketMillis().orElse(nowMillis);
        if (nowMillis - since >= period.get().toMillis()) {
            jobs.start(
                    Jobs.name(KIND, ""), Optional.of(cluster.config().recovery().scrubRate()), true);
        }
    }

    @Override
    public JobOutcome run(Job job) throws IOException, InterruptedException {
        ScrubCheckpoint.Builder state = ScrubCheckpoint.parseFrom(job.checkpoint()).toBuilder();
        job.expect(workAfter(state.getAfter()).bytes());
        job.say("Checking checksums and parity.");
        checkAll(job, state);
        return outcome(state.build(), repair.run(job));
    }

    /** What a whole scrub would read from the disks. */
    public Work estimate() throws IOException {
        return workAfter(0);
    }

    private Work workAfter(long stripe) throws IOException {
        var sizes = new LongSummaryStatistics();
        index.forEachPage(
                stripe,
                StripeIndex.ALL,
                page -> page.stripes().stream()
                        .mapToLong(StripeFiles::storedBytes)
                        .forEach(sizes));
        return new Work(sizes.getCount(), sizes.getSum());
    }

    private void checkAll(Job job, ScrubCheckpoint.Builder state) throws IOException {
        Queue<Future<Checked>> running = new ArrayDeque<>();
        try (ExecutorService workers = Executors.newVirtualThreadPerTaskExecutor()) {
            try {
                index.forEachPage(state.getAfter(), StripeIndex.ALL, page -> {
                    for (Stripe stripe : page.stripes()) {
                        if (running.size() == STRIPES_AT_ONCE) {
                            note(Futures.await(running.remove()), job, state);
                        }
                        running.add(workers.submit(() -> check(stripe, job)));
                    }
                });
                while (!running.isEmpty()) {
                    note(Futures.await(running.remove()), job, state);
                }
            } finally {
                workers.shutdownNow();
            }
        }
    }

    /** Findings count only if the stripe did not change meanwhile, by a commit, a repair or a delete. */
    private Checked check(Stripe listed, Job job) throws IOException {
        Stripe stripe = listed;
        while (true) {
            StripeCheck.Findings findings = new StripeCheck(transport, cluster, stripe).run(job, random.nextLong());
            List<Stripe> now = findings.isEmpty()
                    ? List.of(stripe)
                    : index.only(stripe.getId()).stripes();
            if (now.isEmpty()) {
                return new Checked(listed, new StripeCheck.Findings(List.of(), List.of(), Optional.empty()));
            }
            if (now.getFirst().equals(stripe)) {
                return new Checked(listed, findings);
            }
            stripe = now.getFirst();
        }
    }

    private void note(Checked checked, Job job, ScrubCheckpoint.Builder state) throws IOException {
        StripeCheck.Findings findings = checked.findings;
        Stripe stripe = checked.stripe;
        index.markDamaged(
                findings.damaged().stream()
                        .map(file -> StripeIndex.file(stripe, file))
                        .toList(),
                true);
        state.setAfter(stripe.getId())
                .setStripes(state.getStripes() + 1)
                .setDamagedChunks(state.getDamagedChunks() + findings.damaged().size());
        if (findings.misfit().isPresent()) {
            state.setInconsistent(state.getInconsistent() + 1)
                    .setMisfit(findings.misfit().get());
        } else if (!findings.unread().isEmpty()) {
            state.setUnchecked(state.getUnchecked() + 1)
                    .setUnreadNode(findings.unread().getFirst());
        }
        if ((findings.misfit().isPresent() || !findings.unread().isEmpty())
                && state.getExamplesCount() < StripeIndex.OBJECTS_NAMED) {
            state.addExamples(stripe.getId());
        }
        job.checkpoint(state.build().toByteString());
        job.advance(StripeFiles.storedBytes(stripe), 0);
    }

    private JobOutcome outcome(ScrubCheckpoint state, JobOutcome repaired) throws IOException {
        var message = new StringBuilder("Stripes checked: %d. Damaged chunks found: %d. %s"
                .formatted(state.getStripes(), state.getDamagedChunks(), repaired.message()));
        if (state.getInconsistent() > 0) {
            message.append(" Stripes whose parity does not fit their data although all checksums pass: %d (%s)."
                            .formatted(state.getInconsistent(), state.getMisfit()))
                    .append(" They are kept as they are: check their objects and upload them again.");
        }
        if (state.getUnchecked() > 0) {
            message.append(" Stripes with a chunk on a node or disk that is away, such as %s: %d."
                    .formatted(state.getUnreadNode(), state.getUnchecked()));
        }
        List<String> objects = new ArrayList<>(repaired.affectedObjects());
        objects.addAll(index.objectsIn(state.getExamplesList()));
        long affected = state.getInconsistent() + state.getUnchecked();
        return new JobOutcome(
                repaired.done() && affected == 0,
                message.toString(),
                repaired.affectedStripes() + affected,
                objects.stream().distinct().limit(StripeIndex.OBJECTS_NAMED).toList());
    }
}
