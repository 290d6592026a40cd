package io.rackweave.benchmarks.reads;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.benchmarks.lab.LabNetwork;
import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.server.Main;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Nine nodes in three racks with RS(6,3), some objects, and one gateway that the client reads through. */
final class ReadLab implements AutoCloseable {
    static final String BUCKET = "reads";
    static final int MIB = 1 << 20;
    static final NodeId GATEWAY = new NodeId("c1");

    /** An object, and what it should hold. */
    record Stored(String key, SeededBytes content) {}

    private final RackLab lab;
    private int objects;

    static ClusterSpec spec() {
        // Only the gateway decodes, so only it needs the compiler that makes SIMD.
        return ClusterSpec.racks(3, 3, 3)
                .setting("recovery: {auto-after: off}")
                .node(GATEWAY.value(), node -> node.jvm(ClusterSpec.FULL_JVM));
    }

    ReadLab(ClusterSpec spec) {
        lab = RackLab.start(spec);
        try {
            gateway().s3().createBucket(request -> request.bucket(BUCKET));
        } catch (RuntimeException e) {
            lab.close();
            throw e;
        }
    }

    ProcessCluster cluster() {
        return lab.cluster();
    }

    LabNetwork network() {
        return lab.network();
    }

    NodeProcess gateway() {
        return cluster().node(GATEWAY);
    }

    List<Stored> store(int count, int bytes) {
        return IntStream.range(0, count)
                .mapToObj(_ -> {
                    Stored stored = new Stored("object-" + ++objects, new SeededBytes(objects, bytes));
                    stored.content.put(gateway().s3(), BUCKET, stored.key);
                    return stored;
                })
                .toList();
    }

    void verify(Stored object) {
        object.content.verify(gateway().s3(), BUCKET, object.key);
    }

    /** Shapes every node's link but the gateway's. */
    void shapePeers(Rate rate) {
        network().shapeNodes(rate);
        network().unshapeNode(GATEWAY);
    }

    Duration get(Stored object, long offset, long length, IntConsumer progress) {
        long start = System.nanoTime();
        long received = 0;
        try (InputStream body = gateway()
                .s3()
                .getObject(request -> request.bucket(BUCKET)
                        .key(object.key)
                        .range("bytes=" + offset + "-" + (offset + length - 1)))) {
            byte[] buffer = new byte[1 << 16];
            for (int count = body.read(buffer); count >= 0; count = body.read(buffer)) {
                received += count;
                progress.accept(count);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (received != length) {
            throw new IllegalStateException(object.key + " gave " + received + " bytes of " + length);
        }
        return Poll.since(start);
    }

    Duration get(Stored object) {
        return get(object, 0, object.content.size(), _ -> {});
    }

    JsonNode firstStripe(Stored object, String query) {
        return gateway()
                .admin()
                .get("/admin/v1/locate?bucket=" + BUCKET + "&key=" + object.key + query)
                .required("stripes")
                .required(0);
    }

    /** The holder of each chunk of the object's first stripe. */
    List<NodeId> holders(Stored object) {
        List<NodeId> holders = new ArrayList<>();
        firstStripe(object, "")
                .required("chunks")
                .forEach(chunk -> holders.add(
                        new NodeId(chunk.required("nodes").required(0).asText())));
        return holders;
    }

    /** Returns once the gateway knows, and the catalog answers again. */
    void kill(NodeId node) {
        cluster().node(node).kill();
        awaitGatewaySees(cluster().running().size());
    }

    void restartGateway(boolean basic) {
        gateway().kill();
        gateway().mainClass(basic ? BasicNode.class : Main.class);
        gateway().start();
        gateway().awaitReady();
        awaitGatewaySees(cluster().running().size());
    }

    void awaitGatewaySees(int nodesUp) {
        Poll.until("the gateway sees " + nodesUp + " nodes and a catalog", Duration.ofMinutes(1), () -> {
            JsonNode status = gateway().admin().status();
            return status.hasNonNull("leader")
                    && status.required("nodes")
                                    .valueStream()
                                    .filter(node ->
                                            node.required("state").asText().equals("up"))
                                    .count()
                            == nodesUp;
        });
    }

    static double seconds(Duration time) {
        return time.toNanos() / 1e9;
    }

    static Duration median(List<Duration> times) {
        return times.stream().sorted().toList().get(times.size() / 2);
    }

    static void pause(Duration time) {
        try {
            Thread.sleep(time);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        lab.close();
    }
}
