package io.rackweave.it.model;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.it.model.UnreliableCluster.Harm;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/**
 * Takes random steps on a cluster and on the reference, and compares each outcome. A step that ends in an error must
 * have happened wholly or not at all.
 */
final class ModelRun implements AutoCloseable {
    private static final List<String> BUCKETS = List.of("first", "second");

    /** A gateway does not know that its leases were closed, and would fail once more with each until they are old. */
    private static final Duration REST = Duration.ofSeconds(6);

    @FunctionalInterface
    private interface Attempt<T> {
        T through(String node) throws IOException;
    }

    final UnreliableCluster faulty;
    final Deque<String> lastSteps = new ArrayDeque<>();
    int steps;
    int errors;

    private final Random stepDraws;
    private final Random faultDraws;
    private final Random gatewayDraws;
    private final Map<String, ReferenceBucket> reference = new HashMap<>();
    private final Map<String, LeanS3> clients = new HashMap<>();
    private final Map<String, Long> restingSince = new HashMap<>();
    private final List<Harm> harmsToCome = new ArrayList<>();
    private final int rackSize;

    ModelRun(long seed, int rackSize) throws IOException {
        this.rackSize = rackSize;
        stepDraws = new Random(seed);
        faultDraws = new Random(stepDraws.nextLong());
        gatewayDraws = new Random(stepDraws.nextLong());
        faulty = new UnreliableCluster(rackSize);
    }

    /** Harms as many nodes as the cluster survives, in the middle of a step, and goes on before it mends them. */
    void episode(int length) throws IOException {
        var victims = new ArrayList<>(faulty.nodes);
        Collections.shuffle(victims, faultDraws);
        for (String victim : victims.subList(0, rackSize)) {
            if (harmsToCome.isEmpty()) {
                harmsToCome.addAll(List.of(Harm.values()));
                Collections.shuffle(harmsToCome, faultDraws);
            }
            Harm harm = harmsToCome.removeLast();
            long delayNanos = faultDraws.nextLong(10_000_000);
            note(harm + " on " + victim + (harm == Harm.STALLED_LINK ? " to " + victims.getLast() : ""));
            var blow = CompletableFuture.runAsync(
                    () -> faulty.harm(victim, harm, victims.getLast()),
                    CompletableFuture.delayedExecutor(delayNanos, TimeUnit.NANOSECONDS, Thread::startVirtualThread));
            Optional<Doubt> doubt = attempt(bucket(), victim);
            blow.join();
            doubt.ifPresent(this::resolve);
        }
        takeSteps(length);
        compareEverything();
        note("mending");
        faulty.mend();
        for (LeanS3 client : clients.values()) client.close();
    }

    /** Adds a node, and takes steps while another of its rack is drained. */
    void replaceANode(int length) throws IOException {
        String old = faulty.nodes.get(faultDraws.nextInt(faulty.nodes.size()));
        note("replacing " + old);
        faulty.beginReplacing(old);
        takeSteps(length);
        faulty.finishReplacing(old);
        compareEverything();
    }

    void takeSteps(int count) {
        for (int step = 0; step < count; step++)
            attempt(bucket(), liveGateway()).ifPresent(this::resolve);
    }

    /** A step whose answer was an error, and what the bucket is if it happened all the same. */
    private record Doubt(String bucket, String gateway, ReferenceBucket after) {}

    private Optional<Doubt> attempt(String bucket, String node) {
        return attempt(bucket, node, new BucketSteps(stepDraws, faulty.nodes, rackSize).next(reference.get(bucket)));
    }

    private Optional<Doubt> attempt(String bucket, String node, Step step) {
        note("step " + ++steps + " in " + bucket + " through " + node + ": " + step.description());
        var after = new AtomicReference<>(
                reference.containsKey(bucket) ? reference.get(bucket).copy() : null);
        String expected = step.expected().apply(after);
        try {
            assertThat(step.actual().send(gateway(node, bucket)))
                    .as(step.description())
                    .isEqualTo(expected);
            reference.compute(bucket, (_, _) -> after.get());
            return Optional.empty();
        } catch (IOException e) {
            errors++;
            note("failed: " + e.getMessage());
            return Optional.of(new Doubt(bucket, node, after.get()));
        }
    }

    private void resolve(Doubt doubt) {
        restingSince.put(doubt.gateway(), System.nanoTime());
        List<String> found = insist(node -> {
            faulty.closeLeasesOf(doubt.gateway(), node);
            return gateway(node, doubt.bucket()).describe();
        });
        restingSince.put(doubt.gateway(), System.nanoTime());
        if (found.equals(describe(doubt.after()))) reference.compute(doubt.bucket(), (_, _) -> doubt.after());
        assertThat(found).as("after a step that failed").isEqualTo(describe(reference.get(doubt.bucket())));
    }

    void compareEverything() {
        for (String bucket : BUCKETS) {
            note("reading all of " + bucket);
            List<String> found = insist(node -> gateway(node, bucket).describe());
            assertThat(found).isEqualTo(describe(reference.get(bucket)));
        }
    }

    void deleteEverything() {
        for (String bucket : BUCKETS) {
            while (reference.containsKey(bucket)) {
                Step step = reference.get(bucket).versions.isEmpty()
                        ? BucketSteps.deleteBucket()
                        : BucketSteps.deleteEveryVersion();
                attempt(bucket, liveGateway(), step).ifPresent(this::resolve);
            }
        }
    }

    /** The faults are tolerated, so an answer must come while they last. */
    private <T> T insist(Attempt<T> attempt) {
        long start = System.nanoTime();
        while (true) {
            try {
                return attempt.through(liveGateway());
            } catch (IOException e) {
                if (Poll.since(start).compareTo(UnreliableCluster.PATIENCE) > 0)
                    throw new AssertionError("no answer", e);
                LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
            }
        }
    }

    private static List<String> describe(ReferenceBucket bucket) {
        return bucket == null ? List.of() : bucket.describe();
    }

    private String bucket() {
        return BUCKETS.get(stepDraws.nextInt(BUCKETS.size()));
    }

    private String liveGateway() {
        restingSince.values().removeIf(since -> Poll.since(since).compareTo(REST) > 0);
        List<String> live = faulty.nodes.stream().filter(faulty::isLive).toList();
        List<String> rested =
                live.stream().filter(node -> !restingSince.containsKey(node)).toList();
        List<String> choices = rested.isEmpty() ? live : rested;
        return choices.get(gatewayDraws.nextInt(choices.size()));
    }

    private Gateway gateway(String node, String bucket) {
        LeanS3 s3 = clients.computeIfAbsent(
                node,
                _ -> new LeanS3(faulty.cluster.s3Endpoint(node), faulty.cluster.secrets(), UnreliableCluster.PATIENCE));
        return new Gateway(s3, faulty.cluster.admin(node), bucket);
    }

    private void note(String text) {
        lastSteps.add(LocalTime.now(ZoneId.systemDefault()) + " " + text);
        if (lastSteps.size() > 100) lastSteps.removeFirst();
    }

    @Override
    public void close() throws IOException {
        for (LeanS3 client : clients.values()) client.close();
        faulty.close();
    }
}
