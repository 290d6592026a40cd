package io.rackweave.testing.power;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.ByteSize;
import io.rackweave.config.LogConfig;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.server.node.StartupException;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Patcher;
import io.rackweave.testing.Poll;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import software.amazon.awssdk.core.exception.SdkException;

/** Cuts the power to all nodes of a busy cluster, again and again, and checks what it comes back with. */
public final class PowerCutRun implements AutoCloseable {
    private static final int WRITERS = 4;
    private static final long DISK_BYTES = 1L << 30;
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private interface Step {
        void run() throws IOException;
    }

    private final long seed;
    private final SplittableRandom random;
    private final ClusterOnLoopDisks machines;
    private final EmbeddedCluster cluster;
    private final List<Writer> writers = new ArrayList<>();
    private final AtomicBoolean cut = new AtomicBoolean();
    private int cuts;
    private int cutsWithPendingWrites;

    public PowerCutRun(long seed, int... rackSizes) throws IOException {
        this.seed = seed;
        random = new SplittableRandom(seed);
        var eager = new LogConfig(Duration.ofMillis(500), ByteSize.mebibytes(256), 1000, OptionalInt.empty());
        cluster = new EmbeddedCluster(config -> config.with(eager), rackSizes);
        machines = new ClusterOnLoopDisks(cluster, DISK_BYTES);
        cluster.s3("a1").createBucket(request -> request.bucket(Writer.BUCKET));
        for (int i = 0; i < WRITERS; i++) {
            writers.add(new Writer("writer" + i + "/", random.split(), cut::get));
        }
    }

    /** Throws {@link LossException} if an acknowledged write is missing afterwards, or a chunk is damaged. */
    public void cutOnce() throws IOException {
        writeUntilTheCut();
        cuts++;
        try {
            machines.boot();
            if (cluster.admin("a1").status().path("pendingLogBytes").asLong() > 0) {
                cutsWithPendingWrites++;
            }
            for (Writer writer : writers) {
                onceThereIsALeader(() -> writer.verify(cluster.s3(anyNode())));
            }
            onceThereIsALeader(this::scrub);
            if (random.nextBoolean()) {
                onceThereIsALeader(this::closeLeases);
            }
        } catch (StartupException | SdkException | LossException e) {
            throw new LossException("After cut %d of seed %d".formatted(cuts, seed), e);
        }
    }

    /** A starved machine can lose its leader for a while. No other error is tried again: a repair might hide it. */
    private static void onceThereIsALeader(Step step) throws IOException {
        long start = System.nanoTime();
        while (true) {
            try {
                step.run();
                return;
            } catch (IOException | SdkException | IllegalStateException e) {
                if (!String.valueOf(e.getMessage()).contains("no metadata leader")
                        || Poll.since(start).compareTo(PATIENCE) > 0) {
                    throw e;
                }
            }
        }
    }

    /** The leader would wait for longer than a round lasts, and cuts should meet the collection of what is left. */
    private void closeLeases() throws IOException {
        Catalog catalog = cluster.catalog("a1");
        var open = catalog.query(Query.newBuilder().setLeases(Nothing.getDefaultInstance()), LeaseList.parser());
        for (LeaseRecord lease : open.getLeasesList()) {
            if (!cluster.catalog(lease.getNode()).leasesInUse().contains(lease.getId())) {
                catalog.closeLease(lease.getId());
            }
        }
    }

    private void writeUntilTheCut() throws IOException {
        cut.set(false);
        var writes = new AtomicInteger();
        try (ExecutorService clients = Executors.newCachedThreadPool()) {
            var running = new ArrayList<Future<Boolean>>();
            for (Writer writer : writers) {
                String node = anyNode();
                var s3 = cluster.s3(node);
                var patcher = new Patcher(cluster.s3Endpoint(node), cluster.secrets());
                running.add(clients.submit(() -> {
                    while (!cut.get()) {
                        writes.addAndGet(writer.write(s3, patcher) ? 1 : 0);
                    }
                    return true;
                }));
            }
            try {
                awaitAMoment(writes);
                machines.cutPower(() -> cut.set(true));
            } finally {
                cut.set(true);
                machines.stopNodes();
            }
            for (Future<Boolean> client : running) {
                Futures.await(client);
            }
        }
    }

    /** Counted in writes and not in time, so that a slow machine tests as much. */
    private void awaitAMoment(AtomicInteger writes) throws IOException {
        awaitMore(writes, random.nextInt(10, 40));
        onceThereIsALeader(
                switch (random.nextInt(4)) {
                    case 0 -> this::padTheRaftLog;
                    case 1 -> () -> cluster.admin("a1").startJob("/admin/v1/log/commit");
                    case 2 -> () -> runJob("log/commit");
                    default -> () -> cluster.admin("a1").startJob("/admin/v1/log/compact");
                });
        awaitMore(writes, random.nextInt(1, 30));
    }

    private static void awaitMore(AtomicInteger writes, int more) {
        int target = writes.get() + more;
        long start = System.nanoTime();
        while (writes.get() < target) {
            if (Poll.since(start).compareTo(PATIENCE) > 0) {
                throw new LossException("The cluster takes no more writes");
            }
            LockSupport.parkNanos(1_000_000);
        }
    }

    /** Commands that change nothing, so that cuts also meet new log segments, checkpoints and purges. */
    private void padTheRaftLog() throws IOException {
        var nothing = ForgetFiles.newBuilder().setNode("x".repeat(1 << 20));
        for (int i = 0; i < 6; i++) {
            cluster.catalog("a1").submit(Command.newBuilder().setForgetFiles(nothing));
        }
    }

    /** Reads may have been served by decoding, which would hide a chunk that one node lost. */
    private void scrub() {
        JsonNode end = runJob("scrub");
        if (!end.path("state").asText().equals("done")
                || !end.path("message").asText().contains("Damaged chunks found: 0.")) {
            throw new LossException("The scrub says: " + end.path("message").asText());
        }
    }

    private JsonNode runJob(String name) {
        AdminClient admin = cluster.admin("a1");
        return admin.awaitJob(admin.startJob("/admin/v1/" + name), PATIENCE);
    }

    private String anyNode() {
        List<String> nodes = cluster.running();
        return nodes.get(random.nextInt(nodes.size()));
    }

    public long acknowledgedWrites() {
        return writers.stream().mapToLong(Writer::acknowledged).sum();
    }

    public int cutsWithPendingWrites() {
        return cutsWithPendingWrites;
    }

    @Override
    public void close() {
        machines.close();
    }
}
