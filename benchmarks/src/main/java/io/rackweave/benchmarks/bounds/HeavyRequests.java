package io.rackweave.benchmarks.bounds;

import static io.rackweave.benchmarks.bounds.SmallHeaps.BUCKET;

import io.rackweave.config.ByteSize;
import io.rackweave.testing.LeanBucket;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * The requests that make the most work for the catalog. Changes of one object must follow each other, so they go to
 * the leader, where each takes the fewest hops.
 */
final class HeavyRequests {
    static final String OBJECT = BUCKET + "/object";

    private static final int APPEND_BYTES = 100;
    private static final double MAXIMUM_GROWTH = 12;

    private final ProcessCluster cluster;
    private final Answers answers;
    private final double scale;
    private final SplittableRandom random = new SplittableRandom(1);

    /** Creates the bucket. Every count is multiplied by {@code scale}. */
    HeavyRequests(ProcessCluster cluster, Answers answers, double scale) throws IOException {
        this.cluster = cluster;
        this.answers = answers;
        this.scale = scale;
        try (LeanS3 s3 = connect()) {
            answers.require(s3, LeanRequest.of("PUT", BUCKET));
        }
    }

    /** Makes {@link #OBJECT}, and returns its bytes. The patches lie apart, so that each adds two extents. */
    byte[] patchOften() throws IOException {
        byte[] bytes = bytes(1 << 20);
        int patches = scaled(4999);
        try (LeanS3 s3 = connect()) {
            answers.require(s3, LeanRequest.put(OBJECT, bytes));
            for (int number = 0; number < patches; number++) {
                byte[] patch = bytes(8);
                int offset = 1 + number * (bytes.length / patches);
                answers.require(s3, LeanRequest.patch(OBJECT, offset, patch));
                System.arraycopy(patch, 0, bytes, offset, patch.length);
            }
        }
        return bytes;
    }

    /** Each client has a connection of its own. Returns the paths of the copies that were acknowledged. */
    List<String> copyAtOnce(String prefix, int clients, Duration timeout) {
        var copies = new ConcurrentLinkedQueue<String>();
        List<NodeProcess> nodes = cluster.nodes();
        var together = new CountDownLatch(clients);
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int client = 0; client < clients; client++) {
                String copy = BUCKET + "/" + prefix + client;
                NodeProcess node = nodes.get(client % nodes.size());
                threads.execute(() -> {
                    try (LeanS3 s3 = node.leanS3(timeout)) {
                        together.countDown();
                        together.await();
                        answers.require(s3, LeanRequest.copy(OBJECT, copy));
                        copies.add(copy);
                    } catch (IOException | InterruptedException _) {
                        // The answer has been counted, and the copy is missing from the result.
                    }
                });
            }
        }
        return List.copyOf(copies);
    }

    int clients() {
        return scaled(500);
    }

    byte[] patchAndCopy(Scorecard card) throws IOException {
        byte[] bytes = patchOften();
        long start = System.nanoTime();
        List<String> copies = copyAtOnce("copy-", clients(), SmallHeaps.TIMEOUT);
        card.note("Time for the copies", Poll.since(start));
        card.check("Copies made", copies.size(), "" + clients(), copies.size() == clients());
        try (LeanS3 s3 = connect()) {
            for (String copy : copies.stream().limit(3).toList()) answers.requireBytes(s3, copy, bytes);
        }
        return bytes;
    }

    byte[] appendCopyAndDelete(Scorecard card) throws IOException {
        int appends = scaled(9000);
        byte[] bytes = bytes(appends * APPEND_BYTES);
        try (LeanS3 s3 = connect()) {
            append(s3, bytes, 0, appends);
            var copies = new ArrayList<LeanBucket.Version>();
            for (int number = 0; number < scaled(200); number++) {
                answers.require(s3, LeanRequest.copy(OBJECT, BUCKET + "/copy-" + number));
                copies.add(new LeanBucket.Version("copy-" + number, "null"));
            }
            answers.requireBytes(s3, BUCKET + "/copy-0", bytes);
            long start = System.nanoTime();
            answers.require(s3, LeanRequest.deleteAll(BUCKET, copies));
            card.note("Time to delete " + copies.size() + " copies in one batch", Poll.since(start));
            int left = new LeanBucket(s3, BUCKET.substring(1)).versions("copy-").size();
            card.check("Copies left", left, "0", left == 0);
        }
        return bytes;
    }

    byte[] appendWithVersions(Scorecard card) throws IOException {
        int few = scaled(500);
        byte[] bytes = bytes(10 * few * APPEND_BYTES);
        try (LeanS3 s3 = connect()) {
            answers.require(s3, LeanRequest.enableVersioning(BUCKET));
            long empty = SmallHeaps.catalogBytes(cluster.leader());
            String early = append(s3, bytes, 0, few);
            long small = SmallHeaps.catalogBytes(cluster.leader()) - empty;
            append(s3, bytes, few, 10 * few);
            long large = SmallHeaps.catalogBytes(cluster.leader()) - empty;
            card.note("Catalog for " + few + " appends", new ByteSize(small));
            card.note("Catalog for " + 10 * few + " appends", new ByteSize(large));
            double growth = (double) large / small;
            card.check("Their ratio", growth, "at most 12", small > 0 && growth <= MAXIMUM_GROWTH);
            answers.requireBytes(s3, OBJECT + "?versionId=" + early, Arrays.copyOf(bytes, few * APPEND_BYTES));
        }
        return bytes;
    }

    /** Sends these pieces of the bytes, and returns the id of the last version. */
    private String append(LeanS3 s3, byte[] bytes, int from, int to) throws IOException {
        String version = "";
        for (int offset = from * APPEND_BYTES; offset < to * APPEND_BYTES; offset += APPEND_BYTES) {
            byte[] piece = Arrays.copyOfRange(bytes, offset, offset + APPEND_BYTES);
            version = answers.require(s3, LeanRequest.append(OBJECT, offset, piece))
                    .header("x-amz-version-id");
        }
        return version;
    }

    private LeanS3 connect() {
        return cluster.leader().leanS3(SmallHeaps.TIMEOUT);
    }

    private int scaled(int count) {
        return (int) Math.ceil(count * scale);
    }

    private byte[] bytes(int size) {
        byte[] bytes = new byte[size];
        random.nextBytes(bytes);
        return bytes;
    }
}
