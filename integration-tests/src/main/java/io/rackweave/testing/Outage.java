package io.rackweave.testing;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import software.amazon.awssdk.core.exception.SdkException;

/** Kills nodes, and finds out when the rest serve again. */
public final class Outage {
    private static final SeededBytes PROBE = new SeededBytes(7, 300_000);

    private Outage() {}

    /** The time from the kill until every surviving node has served a GET of older data and a PUT. */
    public static Duration killAndAwaitService(ProcessCluster cluster, List<NodeProcess> victims, String bucket) {
        for (NodeProcess node : cluster.running()) PROBE.put(node.s3(), bucket, "probe/old/" + node);
        long start = System.nanoTime();
        cluster.kill(victims);
        cluster.running().stream()
                .map(node -> CompletableFuture.runAsync(
                        () -> Poll.until(node + " serves again", Duration.ofMinutes(1), () -> serves(node, bucket)),
                        Thread::startVirtualThread))
                .toList()
                .forEach(CompletableFuture::join);
        return Poll.since(start);
    }

    /** The leader, and one node of each other rack. */
    public static List<NodeProcess> leaderAndOneOfEachOtherRack(ProcessCluster cluster) {
        NodeProcess leader = cluster.leader();
        return cluster.config().topology().racks().stream()
                .map(rack -> rack.equals(leader.config().rack())
                        ? leader
                        : cluster.rack(rack.value()).getFirst())
                .toList();
    }

    /** An error is part of the outage. Wrong bytes are not, and end the wait. */
    private static boolean serves(NodeProcess node, String bucket) {
        try {
            PROBE.verify(node.s3(), bucket, "probe/old/" + node);
            PROBE.put(node.s3(), bucket, "probe/new/" + node);
            return true;
        } catch (SdkException | UncheckedIOException _) {
            return false;
        }
    }
}
