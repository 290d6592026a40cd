package io.rackweave.testing.power;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.Loopback;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Three node processes, each with two {@link LoopDisk}s. Any one disk or node may be missing. */
public final class FreezableCluster implements AutoCloseable {
    private static final long DISK_BYTES = 2L << 30;
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final ProcessCluster cluster;
    private final Map<Path, LoopDisk> disks = new LinkedHashMap<>();

    public FreezableCluster() throws IOException {
        cluster = new ProcessCluster(
                ClusterSpec.racks(1, 1, 1).disks(2).setting("storage-classes: {STANDARD: {data: 2, parity: 1}}"),
                new Loopback());
        try {
            for (NodeProcess node : cluster.nodes()) {
                for (Path directory : node.config().data()) {
                    disks.put(directory, new LoopDisk(directory, DISK_BYTES));
                }
            }
            cluster.startAll();
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    public ProcessCluster processes() {
        return cluster;
    }

    public LoopDisk disk(Path directory) {
        return requireNonNull(disks.get(directory));
    }

    public List<NodeProcess> otherThan(NodeProcess node) {
        return cluster.nodes().stream().filter(other -> !other.equals(node)).toList();
    }

    /** The faults of all nodes, as one node sees them. */
    public static List<JsonNode> faults(NodeProcess witness) {
        return witness.admin().status().findValues("faults").stream()
                .flatMap(JsonNode::valueStream)
                .toList();
    }

    /** Returns how long it took until the witness's status said that the disk hangs. */
    public static Duration awaitHung(NodeProcess witness, Path directory) {
        return Poll.until(
                "status names " + directory,
                PATIENCE,
                () -> faults(witness).stream()
                        .anyMatch(fault -> fault.path("directory").asText().equals(directory.toString())
                                && fault.path("reason").asText().contains("hangs")));
    }

    /** Returns how long it took until no node saw a fault, and all were ready. */
    public Duration awaitSound() {
        return Poll.until(
                "every disk is back",
                PATIENCE,
                () -> cluster.nodes().stream()
                        .allMatch(node -> faults(node).isEmpty() && node.admin().isReady()));
    }

    @Override
    public void close() {
        disks.values().forEach(LoopDisk::thaw);
        cluster.kill(cluster.nodes());
        disks.values().forEach(LoopDisk::close);
        cluster.close();
    }
}
