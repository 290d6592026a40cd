package io.rackweave.benchmarks.recovery;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.benchmarks.lab.LabNetwork;
import io.rackweave.benchmarks.lab.PlainSender;
import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;

/** A rack lab of {@link SchemeNode}s, and what the recovery experiments do to it. */
final class RecoveryLab implements AutoCloseable {
    private static final String BUCKET = "lab";
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    /** One recovery job: {@code time} runs from the catalog's accepting it to its being done. */
    record Run(Duration time, long rebuiltBytes, Traffic traffic) {
        double seconds() {
            return time.toNanos() / 1e9;
        }
    }

    private final RackLab lab;

    RecoveryLab(ClusterSpec spec, int data, int parity) {
        this(spec.eachNode(node -> node.mainClass(SchemeNode.class)), "{data: %d, parity: %d}".formatted(data, parity));
    }

    /** With whatever nodes the spec names. */
    RecoveryLab(ClusterSpec spec, String standardClass) {
        lab = RackLab.start(spec.setting("recovery: {auto-after: off}")
                .setting("storage-classes: {STANDARD: " + standardClass + "}"));
        gateway().s3().createBucket(request -> request.bucket(BUCKET));
    }

    LabNetwork network() {
        return lab.network();
    }

    ProcessCluster cluster() {
        return lab.cluster();
    }

    /** Objects of one stripe each, named by their number. */
    void load(int objects, long chunkBytes) {
        long size = chunkBytes * cluster().config().standardClass().data();
        IntStream.range(0, objects)
                .parallel()
                .forEach(key -> new SeededBytes(key, size).put(gateway().s3(), BUCKET, Integer.toString(key)));
    }

    /** The node of each chunk of an object's stripe. */
    List<NodeId> holders(int key) {
        return copies(key).stream().map(List::getFirst).toList();
    }

    /** Every node of each chunk. */
    List<List<NodeId>> copies(int key) {
        return gateway()
                .admin()
                .get("/admin/v1/locate?bucket=" + BUCKET + "&key=" + key)
                .at("/stripes/0/chunks")
                .valueStream()
                .map(chunk -> chunk.path("nodes")
                        .valueStream()
                        .map(node -> new NodeId(node.asText()))
                        .toList())
                .toList();
    }

    /** Deletes a running node's chunk files, as both papers do. */
    void erase(NodeId node) throws IOException {
        for (Path disk : cluster().node(node).config().data()) {
            for (Path file : Trees.files(disk)) {
                if (file.toString().endsWith(".chunk")) {
                    Files.deleteIfExists(disk.resolve(file));
                }
            }
        }
    }

    /** Kills the node, and starts it again with empty directories. */
    void wipe(NodeId node) {
        cluster().node(node).wipe();
        cluster().startAll();
    }

    JsonNode dryRun(NodeId node) throws IOException {
        SchemeNode.choose(cluster().configFile(), Scheme.RACKWEAVE);
        return cluster().leader().admin().post("/admin/v1/nodes/" + node + "/recover?dryRun=true", "");
    }

    Run recover(NodeId node, Scheme scheme) throws IOException {
        SchemeNode.choose(cluster().configFile(), scheme);
        AdminClient admin = cluster().leader().admin();
        Traffic before = network().traffic();
        // Done means that every rebuilt chunk had the checksum that it was written with.
        JsonNode job = admin.runJob("/admin/v1/nodes/" + node + "/recover", PATIENCE);
        Traffic traffic = network().traffic().since(before);
        if (job.required("bytesDone").asLong() == 0) {
            throw new IllegalStateException("The recovery did not rebuild the node: " + job);
        }
        Duration time = Duration.between(
                Instant.parse(job.required("started").asText()),
                Instant.parse(job.required("ended").asText()));
        return new Run(time, job.required("bytesDone").asLong(), traffic);
    }

    /** How long bare TCP takes from memory to memory. */
    Duration directSend(NodeId from, NodeId to, long bytes) {
        NodeConfig sender = cluster().node(from).config();
        long start = System.nanoTime();
        PlainSender.request(
                sender.host(),
                SchemeNode.plainPort(sender),
                cluster().node(to).config().host(),
                bytes);
        return Poll.since(start);
    }

    private NodeProcess gateway() {
        return cluster().nodes().getLast();
    }

    @Override
    public void close() {
        lab.close();
    }
}
