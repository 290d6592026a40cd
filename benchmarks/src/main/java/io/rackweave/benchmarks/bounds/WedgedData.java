package io.rackweave.benchmarks.bounds;

import io.rackweave.config.NodeId;
import io.rackweave.testing.Command;
import io.rackweave.testing.LeanBucket;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeNetwork;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.Release;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * Data directories whose Raft log holds more work than the old release survives. They are slow to make, so they are
 * kept with what is needed to open and check them: their secrets, the object's bytes and the acknowledged copies.
 */
record WedgedData(Path directory) {
    private static final Secrets SECRETS =
            new Secrets("WEDGEDACCESSKEY", "w".repeat(40), "e".repeat(40), "d".repeat(64));

    /** How long the old release gets to answer the copies, and then to come back from a restart. */
    private static final Duration OLD_TIMEOUT = Duration.ofSeconds(45);

    private static final int COPIES_AHEAD = 20;

    /** The catalog records the members' addresses, so every cluster on these directories needs the same ports. */
    private static final class FixedPorts implements NodeNetwork {
        private int next = 9500;

        @Override
        public InetSocketAddress assign(NodeId node) {
            next += 10;
            return InetSocketAddress.createUnresolved("127.0.0.1", next);
        }

        @Override
        public List<String> commandPrefix(NodeId node) {
            return List.of();
        }
    }

    boolean exists() {
        return Files.exists(copiesFile());
    }

    void make(Path archive, double scale, Scorecard card) throws IOException {
        try (ProcessCluster cluster = cluster()) {
            Release old = Release.unpack(archive, cluster.scratch().resolve("release"));
            cluster.nodes().forEach(node -> node.release(old));
            cluster.startAll();
            var answers = new Answers();
            var requests = new HeavyRequests(cluster, answers, scale);
            byte[] bytes = requests.patchOften();
            // The old leader packs into one entry whatever arrives while it applies the one before. A few copies go
            // ahead to keep it busy, or a slow machine would split the crowd into entries that it survives.
            Thread.startVirtualThread(() -> requests.copyAtOnce("ahead-", COPIES_AHEAD, OLD_TIMEOUT));
            LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
            List<String> copies = requests.copyAtOnce("copy-", requests.clients(), OLD_TIMEOUT);
            card.note("The old release's answers", answers);

            cluster.kill(cluster.nodes());
            // The state of the first crash is kept, in case the old release's restart should get anywhere.
            Trees.delete(directory);
            Files.createDirectories(directory);
            copy(dataOf(cluster), directory.resolve("data"));
            Files.write(directory.resolve("object"), bytes);
            boolean serves = servesAfterRestart(cluster);
            card.note(
                    "Its nodes that ran out of heap",
                    cluster.nodes().stream()
                            .filter(node -> node.log().contains("OutOfMemoryError"))
                            .count());
            if (serves) {
                throw new IOException("the old release serves after a restart, so nothing is wedged. Raise --scale.");
            }
            Files.write(copiesFile(), copies);
        }
    }

    private static boolean servesAfterRestart(ProcessCluster cluster) {
        cluster.nodes().forEach(NodeProcess::start);
        for (long start = System.nanoTime();
                Poll.since(start).compareTo(OLD_TIMEOUT) < 0
                        && !cluster.running().isEmpty(); ) {
            try (LeanS3 s3 = cluster.nodes().getFirst().leanS3(Duration.ofSeconds(5))) {
                LeanRequest.put(SmallHeaps.BUCKET + "/probe", new byte[1]).require(s3);
                return true;
            } catch (IOException _) {
                LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
            }
        }
        return false;
    }

    /** Starts this checkout on a copy of the directories. */
    void open(Scorecard card) throws IOException {
        byte[] bytes = Files.readAllBytes(directory.resolve("object"));
        List<String> acknowledged = Files.readAllLines(copiesFile());
        try (ProcessCluster cluster = cluster()) {
            copy(directory.resolve("data"), dataOf(cluster));
            long start = System.nanoTime();
            cluster.startAll();
            card.note("Until all nodes of the new release are ready", Poll.since(start));
            var answers = new Answers();
            try (LeanS3 s3 = cluster.leader().leanS3(SmallHeaps.TIMEOUT)) {
                answers.require(s3, LeanRequest.put(SmallHeaps.BUCKET + "/new", bytes));
                card.note("Until a PUT is answered", Poll.since(start));
                List<String> found = new LeanBucket(s3, SmallHeaps.BUCKET.substring(1))
                        .versions("copy-").stream()
                                .map(version -> SmallHeaps.BUCKET + "/" + version.key())
                                .toList();
                card.check(
                        "Copies found",
                        found.size(),
                        "the " + acknowledged.size() + " acknowledged",
                        found.containsAll(acknowledged));
                // Each is thousands of small reads, so a sample has to do.
                for (int at = 0; at < found.size(); at += Math.ceilDiv(found.size(), 4))
                    answers.requireBytes(s3, found.get(at), bytes);
                answers.requireBytes(s3, HeavyRequests.OBJECT, bytes);
            }
            card.check("Answers", answers, "200 or SlowDown", answers.areAllSuccessOrSlowDown());
            card.check(
                    "Nodes running",
                    cluster.running().size(),
                    "3",
                    cluster.running().size() == 3);
        }
    }

    private Path copiesFile() {
        return directory.resolve("acknowledged-copies");
    }

    private static ProcessCluster cluster() {
        return new ProcessCluster(SmallHeaps.spec(), new FixedPorts(), SECRETS);
    }

    private static Path dataOf(ProcessCluster cluster) {
        return cluster.configFile().resolveSibling("data");
    }

    private static void copy(Path from, Path to) {
        Command.run("cp", "--archive", "--sparse=always", from.toString(), to.toString());
    }
}
