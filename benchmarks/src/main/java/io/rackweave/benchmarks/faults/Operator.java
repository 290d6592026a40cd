package io.rackweave.benchmarks.faults;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.rackweave.config.NodeId;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Poll;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** Uses the admin API through whichever node is live: it watches the cluster, and runs jobs. Thread-safe. */
final class Operator {
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final Duration JOB_PATIENCE = Duration.ofMinutes(5);

    private final Testbed testbed;
    private final Ledger ledger;
    private final RandomGenerator random;
    private final Deck<String> chores;
    private final Set<NodeId> gateways = ConcurrentHashMap.newKeySet();
    private final Map<String, Integer> jobs = new ConcurrentHashMap<>();
    private final Set<String> choresUnderWay = ConcurrentHashMap.newKeySet();
    private volatile JsonNode status = MissingNode.getInstance();

    /** The generator must be thread-safe. */
    Operator(Testbed testbed, Ledger ledger, RandomGenerator random) {
        this.testbed = testbed;
        this.ledger = ledger;
        this.random = random;
        chores = new Deck<>(
                List.of("commit", "commit", "commit", "compact", "compact", "recover", "recover", "scrub"), random);
    }

    /** The nodes that should be running, unless a fault has taken them away. */
    Set<NodeId> gateways() {
        return gateways;
    }

    /** Asks for the status, and notices a node that has died by itself. */
    JsonNode look() {
        for (NodeId node : List.copyOf(gateways)) {
            if (!testbed.cluster().node(node).isRunning()
                    && ledger.availability().isLive(node)
                    && gateways.remove(node)) {
                ledger.findings().add(Findings.Kind.NODE_FAILED, node + " has ended by itself");
            }
        }
        JsonNode now = ask(admin -> admin.status()).orElse(MissingNode.getInstance());
        if (now.path("leader").isTextual()) status = now;
        return now;
    }

    /** The last one that named a leader. */
    JsonNode lastStatus() {
        return status;
    }

    Optional<NodeId> leader() {
        return Optional.ofNullable(status.path("leader").textValue()).map(NodeId::new);
    }

    /** Faults may fail it. From one thread only. */
    void startAChore() {
        chores.play(kind -> {
            if (!choresUnderWay.add(kind)) return false;
            String route = switch (kind) {
                case "recover" -> "nodes/" + pick(List.copyOf(gateways)) + "/recover";
                case "scrub" -> kind;
                default -> "log/" + kind;
            };
            Thread.startVirtualThread(() -> {
                run(route);
                choresUnderWay.remove(kind);
            });
            return true;
        });
    }

    /** Starts a job again if faults fail it. Returns its last report if it ends as done. */
    Optional<JsonNode> finish(String route) {
        JsonNode report = MissingNode.getInstance();
        for (long start = System.nanoTime(); Poll.since(start).compareTo(JOB_PATIENCE) < 0; ) {
            report = run(route);
            if (report.path("state").asText().equals("done")) return Optional.of(report);
            LockSupport.parkNanos(5 * POLL.toNanos());
        }
        ledger.findings().add(Findings.Kind.NOT_HEALED, route + " did not end well: " + report);
        return Optional.empty();
    }

    private JsonNode run(String route) {
        long start = System.nanoTime();
        JsonNode report = ask(admin -> admin.post("/admin/v1/" + route, "")).orElse(MissingNode.getInstance());
        if (!report.has("job")) return report;
        String path = "/admin/v1/jobs/" + report.path("job").asText();
        while (report.path("state").asText("running").equals("running")
                && Poll.since(start).compareTo(JOB_PATIENCE) < 0) {
            LockSupport.parkNanos(POLL.toNanos());
            report = ask(admin -> admin.get(path)).orElse(report);
        }
        String state = report.path("state").asText();
        ledger.journal()
                .note("job " + route + " is " + state + " after "
                        + Poll.since(start).toSeconds() + " s: "
                        + report.path("message").asText());
        jobs.merge(route.substring(route.lastIndexOf('/') + 1) + " " + state, 1, Integer::sum);
        return report;
    }

    /** Of those that it started. */
    int jobs(String kind, String state) {
        return jobs.getOrDefault(kind + " " + state, 0);
    }

    /** Nothing if the node does not answer, or refuses. */
    Optional<JsonNode> ask(Function<AdminClient, JsonNode> request) {
        List<NodeId> live =
                gateways.stream().filter(ledger.availability()::isLive).toList();
        try {
            return live.isEmpty()
                    ? Optional.empty()
                    : Optional.of(
                            request.apply(testbed.cluster().node(pick(live)).admin()));
        } catch (UncheckedIOException | IllegalStateException e) {
            ledger.journal().note("admin: " + e.getMessage());
            return Optional.empty();
        }
    }

    private NodeId pick(List<NodeId> nodes) {
        return nodes.get(random.nextInt(nodes.size()));
    }
}
