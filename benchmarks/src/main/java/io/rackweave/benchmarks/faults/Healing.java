package io.rackweave.benchmarks.faults;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.Poll;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** Waits for the cluster to make itself whole. */
record Healing(Testbed testbed, Ledger ledger, Operator operator) {
    private static final Duration PATIENCE = Duration.ofMinutes(4);

    /** Lost disks, narrow stripes and voters are the cluster's own business; only flipped bytes need a scrub asked for. */
    boolean afterDamage() {
        return awaitWhole() && operator.finish("scrub").isPresent() && awaitWhole();
    }

    boolean awaitWhole() {
        return await(Findings.Kind.NOT_HEALED, "the cluster is whole", () -> lacks(operator.look()));
    }

    /** With no clients left. A second scrub recomputes all parity, and must find nothing to repair. */
    boolean finish() {
        boolean whole = afterDamage()
                && await(Findings.Kind.NOT_HEALED, "the log is committed", () -> {
                    JsonNode pending = operator.look().path("pendingLogBytes");
                    return pending.asLong(-1) == 0 ? List.of() : List.of(pending + " bytes are pending");
                });
        if (!whole) return false;
        operator.finish("scrub")
                .map(report -> report.path("message").asText())
                .filter(message -> !message.contains("Damaged chunks found: 0."))
                .ifPresent(
                        message -> ledger.findings().add(Findings.Kind.NOT_HEALED, "a second scrub says: " + message));
        return true;
    }

    private List<String> lacks(JsonNode status) {
        var lacks = new ArrayList<String>();
        if (status.path("degradedStripes").asLong(-1) != 0)
            lacks.add(status.path("degradedStripes") + " degraded stripes");
        if (status.path("voters").size() != Testbed.VOTERS) lacks.add("the voters are " + status.path("voters"));
        status.path("nodes")
                .valueStream()
                .filter(node -> !node.path("state").asText().equals("removed"))
                .filter(node -> !node.path("state").asText().equals("up")
                        || node.path("disksInService").asInt() != 1
                        || !node.path("faults").isEmpty())
                .forEach(node -> lacks.add(node.toString()));
        return lacks;
    }

    /** Reports a finding unless the list of what is amiss becomes empty in time. */
    boolean await(Findings.Kind kind, String what, Supplier<List<String>> amiss) {
        long start = System.nanoTime();
        for (List<String> now = amiss.get(); !now.isEmpty(); now = amiss.get()) {
            if (Poll.since(start).compareTo(PATIENCE) > 0) {
                ledger.findings()
                        .add(
                                kind,
                                "waited in vain until %s: %d things, such as %s"
                                        .formatted(
                                                what,
                                                now.size(),
                                                now.stream().limit(10).toList()));
                operator.ask(admin -> admin.get("/admin/v1/jobs"))
                        .ifPresent(jobs -> ledger.journal().note(jobs.toString()));
                return false;
            }
            LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
        }
        ledger.journal().note(what + " after " + Poll.since(start).toSeconds() + " s");
        return true;
    }
}
