package io.rackweave.benchmarks.upgrade;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.LeanBucket;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Loopback;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.Release;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * {@code rolling-upgrade ARCHIVE}: starts four processes of the release in the archive, and replaces one at a time by
 * this checkout under writes. Three of them vote. The fourth goes last, so the catalog's level must wait for a member
 * that Raft does not know.
 */
public final class RollingUpgrade {
    static final Duration TIMEOUT = Duration.ofMinutes(3);

    private static final int OLD_LEVEL = 2;
    private static final int NEW_LEVEL = 3;

    /** How long a level that must not rise is watched: several times as long as the leader takes to raise it. */
    private static final Duration WATCH = Duration.ofSeconds(6);

    private final ProcessCluster cluster;
    private final List<NodeProcess> upgraded = new ArrayList<>();
    private final List<String> findings = new CopyOnWriteArrayList<>();
    private final long start = System.nanoTime();

    private RollingUpgrade(ProcessCluster cluster) {
        this.cluster = cluster;
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        if (arguments.length != 1 || !Files.isRegularFile(Path.of(arguments[0]))) {
            System.err.println(
                    "Usage: rolling-upgrade ARCHIVE, the old release's .tar.gz. scripts/build-release makes one.");
            System.exit(2);
        }
        System.exit(run(Path.of(arguments[0])).isEmpty() ? 0 : 1);
    }

    /** Returns what went wrong. */
    static List<String> run(Path archive) throws IOException, InterruptedException {
        ClusterSpec spec = ClusterSpec.racks(2, 1, 1)
                .setting("storage-classes: {STANDARD: {data: 2, parity: 1}}")
                .setting("log: {commit-after: 1h}")
                .setting("s3: {sse-c-over-http: true}");
        try (var cluster = new ProcessCluster(spec, new Loopback())) {
            Release old = Release.unpack(archive, cluster.scratch().resolve("release"));
            cluster.nodes().forEach(node -> node.release(old));
            var upgrade = new RollingUpgrade(cluster);
            upgrade.say("Starting the old release. The nodes' logs are in "
                    + cluster.configFile().getParent());
            try {
                upgrade.upgradeAndCheck();
            } catch (IOException | RuntimeException e) {
                upgrade.report("the run ended with " + e);
            }
            upgrade.say(upgrade.findings.isEmpty() ? "PASSED" : "FAILED with " + upgrade.findings.size() + " problems");
            return upgrade.findings;
        }
    }

    private void upgradeAndCheck() throws IOException, InterruptedException {
        cluster.startAll();
        Poll.until("there are three voters", TIMEOUT, () -> voters().size() == 3);
        var data = new OldData(cluster.leader());
        say("The old release has written " + data.objects().size() + " objects, and two uploads are open");
        var writers = new Writers(cluster, data.fragmented(), this::report);
        try (writers) {
            writers.awaitEveryAction();
            upgradeAll(data, writers);
        }
        say("The writers have stopped: " + writers);
        verify(data.objects(), cluster.nodes());
        verify(writers.objects(), List.of(upgraded.getFirst()));
        useOldData(data, writers);
        deleteEverything();
        // This is the only sign that a voter has passed over a command, or has halted.
        for (NodeProcess node : cluster.nodes()) {
            node.log()
                    .lines()
                    .filter(line -> line.contains(" ERROR "))
                    .findFirst()
                    .ifPresent(line -> report(node + " has logged " + line));
        }
    }

    private void upgradeAll(OldData data, Writers writers) throws IOException {
        // A follower goes first, so that a new node serves under an old leader. Once all voters are new, the old node
        // that is left serves under a new leader.
        NodeProcess leader = cluster.leader();
        List<NodeProcess> followers =
                voters().stream().filter(voter -> !voter.equals(leader)).toList();
        for (NodeProcess node : List.of(followers.getFirst(), leader, followers.getLast())) {
            stop(node, node.equals(followers.getLast()));
            startUpgraded(node);
            writers.awaitEveryAction();
            requireOldLevel();
            if (node.equals(leader)) {
                try (LeanS3 s3 = node.leanS3(TIMEOUT)) {
                    data.addPart(s3);
                }
                followNewLeader(followers.getLast(), writers);
            }
        }
        NodeProcess last = cluster.nodes().stream()
                .filter(node -> !upgraded.contains(node))
                .findAny()
                .orElseThrow();
        verify(data.objects(), List.of(last));
        watchOldLevel();
        stop(last, false);
        Poll.until(
                last + " counts as down",
                TIMEOUT,
                () -> cluster.leader().admin().stateOf(last.id().value()).equals("down"));
        writers.awaitEveryAction();
        watchOldLevel();
        startUpgraded(last);
        for (NodeProcess node : cluster.nodes()) {
            Poll.until(node + " reports level " + NEW_LEVEL, TIMEOUT, () -> level(node) == NEW_LEVEL);
        }
        say("Every node reports level " + NEW_LEVEL);
        writers.awaitEveryAction();
    }

    /** The last old voter must apply what a new leader writes. If it has won the election itself, it is restarted. */
    private void followNewLeader(NodeProcess oldVoter, Writers writers) {
        while (cluster.leader().equals(oldVoter)) {
            stop(oldVoter, false);
            Poll.until("a new node leads", TIMEOUT, () -> upgraded.contains(cluster.leader()));
            cluster.startAll();
        }
        say("The old voter " + oldVoter + " follows the new leader " + cluster.leader());
        writers.awaitEveryAction();
    }

    /** As the runbook does, unless it is to be killed. */
    private void stop(NodeProcess node, boolean kill) {
        Poll.until(
                node + " is safe to stop",
                TIMEOUT,
                () -> node.admin()
                        .get("/admin/v1/nodes/" + node + "/safe-to-stop")
                        .required("safe")
                        .asBoolean());
        JsonNode status = node.admin().status();
        long pending = status.required("pendingLogBytes").asLong();
        if (pending == 0) report("no log record was pending when " + node + " stopped, so none was tested");
        say("%s %s, with %d bytes pending in the log and %s as the leader"
                .formatted(
                        kill ? "Killing" : "Stopping",
                        node,
                        pending,
                        status.path("leader").asText()));
        if (kill) node.kill();
        else node.terminate();
    }

    private void startUpgraded(NodeProcess node) {
        node.release(null);
        upgraded.add(node);
        cluster.startAll();
        say(node + " runs the new release");
    }

    private void watchOldLevel() {
        long since = System.nanoTime();
        Poll.until("the level has been watched", TIMEOUT, () -> {
            requireOldLevel();
            return Poll.since(since).compareTo(WATCH) > 0;
        });
    }

    private void requireOldLevel() {
        for (NodeProcess node : upgraded) {
            int level = level(node);
            if (level != OLD_LEVEL) {
                throw new IllegalStateException(
                        "%s reports level %d, but only %s are upgraded".formatted(node, level, upgraded));
            }
        }
    }

    private static int level(NodeProcess node) {
        return node.admin().status().required("level").asInt();
    }

    private List<NodeProcess> voters() {
        return cluster.leader()
                .admin()
                .status()
                .required("voters")
                .valueStream()
                .map(voter -> cluster.node(voter.asText()))
                .toList();
    }

    private void useOldData(OldData data, Writers writers) throws IOException {
        NodeProcess gateway = upgraded.getLast();
        try (LeanS3 s3 = gateway.leanS3(TIMEOUT)) {
            say("Completing the old upload; copying, appending to and patching every old object");
            data.completeUpload(s3);
            data.copyAndEdit(s3);
            verify(data.objects(), List.of(gateway));
            data.deleteOriginals(s3);
        }
        say("The originals are deleted. Killing and starting all nodes, which replay both releases' commands");
        cluster.kill(cluster.nodes());
        cluster.startAll();
        if (level(gateway) != NEW_LEVEL) report("the restart changed the level to " + level(gateway));
        gateway.admin().runJob("/admin/v1/log/commit", TIMEOUT);
        String scrub = gateway.admin()
                .runJob("/admin/v1/scrub", TIMEOUT)
                .path("message")
                .asText();
        if (!scrub.contains("Damaged chunks found: 0.")) report("a scrub says: " + scrub);
        verify(data.objects(), List.of(gateway));
        verify(writers.objects(), List.of(gateway));
    }

    private void verify(List<TrackedObject> objects, List<NodeProcess> gateways) throws IOException {
        for (NodeProcess gateway : gateways) {
            try (LeanS3 s3 = gateway.leanS3(TIMEOUT)) {
                for (TrackedObject object : objects) {
                    try {
                        object.verifyWithVersions(s3);
                    } catch (IllegalStateException e) {
                        report("through " + gateway + ", " + e.getMessage());
                    }
                }
            }
        }
        say("Read " + objects.size() + " keys with their versions through " + gateways);
    }

    private void deleteEverything() throws IOException {
        NodeProcess gateway = upgraded.getFirst();
        say("Deleting everything, which has " + chunkFiles() + " chunk files");
        if (chunkFiles() == 0) report("no chunk file was found, so their removal was not tested");
        try (LeanS3 s3 = gateway.leanS3(TIMEOUT)) {
            new LeanBucket(s3, OldData.PLAIN).delete();
            new LeanBucket(s3, OldData.VERSIONED).delete();
        }
        Poll.until("no chunk file is left", TIMEOUT, () -> chunkFiles() == 0);
    }

    private int chunkFiles() {
        return cluster.nodes().stream()
                .mapToInt(node -> node.chunkFiles().size())
                .sum();
    }

    private void report(String finding) {
        findings.add(finding);
        say("PROBLEM: " + finding);
    }

    private void say(String text) {
        System.out.printf("%4d s  %s%n", Poll.since(start).toSeconds(), text);
    }
}
