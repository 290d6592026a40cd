package io.rackweave.testing.change;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Poll;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Grows three racks of three nodes to four each, rebalances, and drains one old node of each, all under load. */
public final class GrowAndDrain {
    /**
     * One job.
     *
     * @param leastBytes from the stripe records before it, by arithmetic that shares nothing with the planners
     * @param sentBytes by the transport's counters, with framing
     * @param unevenness the largest deviation from the mean of the nodes' chunk files afterwards, as a share of it
     */
    public record Step(
            String name,
            long leastBytes,
            long movedBytes,
            long sentBytes,
            long crossRackBytes,
            double unevenness,
            Duration time) {}

    /** {@code objects} were all read back, also with a rack down. */
    public record Result(List<Step> steps, long requests, List<RuntimeException> errors, int objects) {
        public List<String> shortcomings() {
            var found = new ArrayList<String>();
            errors.forEach(error -> found.add("A client saw " + error));
            if (requests == 0) found.add("No request was served");
            for (Step step : steps) {
                if (step.movedBytes == 0 || Math.max(step.movedBytes, step.sentBytes) > 1.1 * (double) step.leastBytes)
                    found.add("Moved nothing, or over 1.1 times the least: " + step);
                if (step.crossRackBytes > 0) found.add("Crossed racks: " + step);
                if (step.unevenness > 0.1) found.add("Not within 10% of even: " + step);
            }
            return found;
        }
    }

    private static final String BUCKET = "change";
    private static final List<String> RACKS = List.of("a", "b", "c");
    private static final List<String> GATEWAYS = List.of("a2", "b2", "c2");
    private static final Duration PATIENCE = Duration.ofMinutes(20);

    private final EmbeddedCluster cluster;
    private final AdminClient admin;
    private final Map<String, SeededBytes> objects = new ConcurrentHashMap<>();
    private final List<Step> steps = new ArrayList<>();

    /** The cluster has nodes a1 to c3. */
    public GrowAndDrain(EmbeddedCluster cluster) {
        this.cluster = cluster;
        this.admin = cluster.admin("b2");
        cluster.s3("a2").createBucket(request -> request.bucket(BUCKET));
    }

    /** Stores objects of sizes spread evenly over the range. */
    public void fill(int count, long leastBytes, long mostBytes) {
        IntStream.range(0, count).parallel().forEach(number -> {
            var bytes = new SeededBytes(leastBytes + number, leastBytes + (mostBytes - leastBytes) * number / count);
            String key = "old/" + leastBytes + "/" + number;
            bytes.put(cluster.s3(GATEWAYS.get(number % GATEWAYS.size())), BUCKET, key);
            objects.put(key, bytes);
        });
    }

    /** Leaves rack c stopped. Each list of nodes is drained at once. */
    public Result run(List<List<String>> drains, Duration clientPause) throws IOException {
        var load = new ClientLoad(GATEWAYS.stream().map(cluster::s3).toList(), BUCKET, objects, clientPause);
        try (load) {
            RACKS.forEach(rack -> cluster.addNode(rack + "4", rack));
            cluster.startAll();
            Map<String, Long> held = held();
            double even = held.values().stream().mapToLong(Long::longValue).sum() / 12.0;
            long surplus = Math.round(held.values().stream()
                    .mapToDouble(bytes -> Math.max(0, bytes - even))
                    .sum());
            step("rebalance", surplus, List.of("/admin/v1/rebalance"), List.of());
            for (List<String> nodes : drains) {
                Map<String, Long> before = held();
                step(
                        "drain " + String.join(", ", nodes),
                        nodes.stream()
                                .mapToLong(node -> before.getOrDefault(node, 0L))
                                .sum(),
                        nodes.stream()
                                .map(node -> "/admin/v1/nodes/" + node + "/drain")
                                .toList(),
                        nodes);
            }
        }
        objects.putAll(load.written());
        verifyAll("a4");
        cluster.stop(
                cluster.running().stream().filter(node -> node.startsWith("c")).toArray(String[]::new));
        Poll.until("there is a leader", PATIENCE, () -> admin.status().hasNonNull("leader"));
        verifyAll("b4");
        return new Result(steps, load.requests(), load.errors(), objects.size());
    }

    private void step(String name, long leastBytes, List<String> routes, List<String> drained) {
        JsonNode before = admin.get("/admin/v1/traffic").required("move");
        long start = System.nanoTime();
        long moved = 0;
        long crossRack = 0;
        for (String job : routes.stream().map(admin::startJob).toList()) {
            JsonNode end = admin.awaitJob(job, PATIENCE);
            if (!end.required("state").asText().equals("done")) throw new IllegalStateException(end.toString());
            moved += end.required("bytesDone").asLong();
            crossRack += end.required("crossRackBytes").asLong();
        }
        Duration time = Poll.since(start);
        JsonNode after = admin.get("/admin/v1/traffic").required("move");
        long sent = total(after) - total(before);
        drained.forEach(this::retire);
        steps.add(new Step(name, leastBytes, moved, sent, crossRack, unevenness(), time));
    }

    private static long total(JsonNode traffic) {
        return traffic.required("inRack").asLong()
                + traffic.required("crossRack").asLong();
    }

    private void retire(String node) {
        if (!cluster.chunkFiles(node).isEmpty()) throw new IllegalStateException(node + " still has chunk files");
        if (admin.status()
                .required("voters")
                .valueStream()
                .anyMatch(voter -> voter.asText().equals(node))) throw new IllegalStateException(node + " still votes");
        Poll.until(
                node + " shows as removed", PATIENCE, () -> admin.stateOf(node).equals("removed"));
        cluster.retire(node);
    }

    /** Only racks of one size can be even with each other, so while they differ each is taken by itself. */
    private double unevenness() {
        // Moved chunks' old files go within seconds.
        Poll.until("the old files are gone", PATIENCE, () -> {
            Map<String, Long> held = held();
            return cluster.running().stream().allMatch(node -> onDisk(node) < 1.05 * held.getOrDefault(node, 0L));
        });
        Map<Long, List<String>> byRackSize = cluster.running().stream()
                .collect(Collectors.groupingBy(node -> cluster.running().stream()
                        .filter(other -> other.charAt(0) == node.charAt(0))
                        .count()));
        double worst = 0;
        for (List<String> nodes : byRackSize.values()) {
            LongSummaryStatistics use = nodes.stream().mapToLong(this::onDisk).summaryStatistics();
            double mean = use.getAverage();
            worst = Math.max(worst, Math.max(use.getMax() - mean, mean - use.getMin()) / mean);
        }
        return worst;
    }

    private long onDisk(String node) {
        return Trees.bytes(cluster.dataOf(node).resolve("chunks").resolve("data"));
    }

    private Map<String, Long> held() {
        var bytes = new HashMap<String, Long>();
        var index = new StripeIndex(cluster.catalog("b2"));
        FindStripes all = FindStripes.newBuilder().setAll(true).build();
        try {
            for (var page = index.after(0, all); !page.isEmpty(); page = index.after(page.lastId(), all)) {
                page.stripes()
                        .forEach(stripe -> StripeFiles.holders(stripe)
                                .forEach(holder -> bytes.merge(holder.getNode(), stripe.getChunkBytes(), Long::sum)));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes;
    }

    private void verifyAll(String gateway) {
        objects.entrySet().parallelStream()
                .forEach(object -> object.getValue().verify(cluster.s3(gateway), BUCKET, object.getKey()));
    }
}
