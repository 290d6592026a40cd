package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.Text.size;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.server.cli.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The admin API's answers as tables and sentences. */
final class Reports {
    private static final int BAR_WIDTH = 20;

    private Reports() {}

    static String status(JsonNode status) {
        String nodes = Text.table(
                List.of("NODE", "RACK", "STATE", "USED", "FREE", "ROLE"),
                status.path("nodes")
                        .valueStream()
                        .map(node -> List.of(
                                node.path("id").asText(),
                                node.path("rack").asText(),
                                node.path("state").asText(),
                                size(node.path("usedBytes")),
                                size(node.path("freeBytes")),
                                role(node.path("id"), status))));
        String catalog = status.hasNonNull("degradedStripes")
                ? "Degraded stripes: %s\nWaiting in the log: %s"
                        .formatted(status.path("degradedStripes").asText(), size(status.path("pendingLogBytes")))
                : "The metadata has no majority, so nothing can be read or written. Start the nodes that are down.";
        JsonNode tolerates = status.path("tolerates");
        return "%s\n\nWhen whole, it survives the loss of %s or %s.\n%s"
                .formatted(
                        nodes,
                        count(tolerates.path("nodes"), "node"),
                        count(tolerates.path("racks"), "rack"),
                        catalog + faults(status));
    }

    /** Whether the status shows nothing that needs an operator. */
    static boolean isWhole(JsonNode status) {
        return status.path("degradedStripes").asLong(-1) == 0
                && status.path("nodes")
                        .valueStream()
                        .allMatch(node -> !node.path("state").asText().equals("down")
                                && node.path("faults").isEmpty());
    }

    private static String faults(JsonNode status) {
        return status.path("nodes")
                .valueStream()
                .flatMap(node -> node.path("faults")
                        .valueStream()
                        .map(fault -> "Out of service on %s: the %s in %s (%s)"
                                .formatted(
                                        node.path("id").asText(),
                                        fault.path("part").asText(),
                                        fault.path("directory").asText(),
                                        fault.path("reason").asText())))
                .map(line -> "\n" + Text.printable(line))
                .collect(Collectors.joining());
    }

    static String safety(JsonNode safety) {
        return "The data %s.\nThe metadata %s.\nDegraded stripes: %s. Unreadable now: %s and %s."
                .formatted(
                        margin(safety.path("data")),
                        margin(safety.path("metadata")),
                        safety.path("degradedStripes"),
                        count(safety.path("unreadableStripes"), "stripe"),
                        count(safety.path("unreadableWrites"), "logged write"));
    }

    private static String margin(JsonNode tolerance) {
        int nodes = tolerance.path("nodes").asInt();
        if (nodes <= 0) {
            return nodes < 0 ? "has lost more than it can bear" : "can lose nothing more";
        }
        return "can still lose " + Text.count(nodes, "node")
                + (tolerance.path("racks").asInt() > 0
                        ? " or " + count(tolerance.path("racks"), "rack")
                        : ", but no whole rack");
    }

    static String backlog(JsonNode log) {
        return log.hasNonNull("oldest")
                ? "Waiting in the log: %s for %s, since %s."
                        .formatted(
                                size(log.path("pendingBytes")),
                                count(log.path("dirtyStripes"), "stripe"),
                                Text.time(log.path("oldest")))
                : "Nothing waits in the log.";
    }

    static String scrubDryRun(JsonNode cost) {
        return "It would read %s of %s%s."
                .formatted(
                        size(cost.path("bytesTotal")),
                        count(cost.path("stripes"), "stripe"),
                        cost.hasNonNull("throttle")
                                ? ", at " + size(cost.path("throttle")) + "/s on the average node"
                                : "");
    }

    static String traffic(JsonNode traffic) {
        return Text.table(
                List.of("PURPOSE", "CROSS-RACK", "IN-RACK"),
                traffic.propertyStream()
                        .map(purpose -> List.of(
                                purpose.getKey(),
                                size(purpose.getValue().path("crossRack")),
                                size(purpose.getValue().path("inRack")))));
    }

    static String dryRun(JsonNode cost) {
        List<String> lines = new ArrayList<>();
        lines.add("Recovering %s would work on %s, with %s to restore."
                .formatted(
                        cost.path("node").asText(),
                        count(cost.path("stripes"), "stripe"),
                        size(cost.path("bytesTotal"))));
        lines.add("It would send %s across racks and %s inside them."
                .formatted(size(cost.path("crossRackBytes")), size(cost.path("inRackBytes"))));
        cost.path("sentByRack").forEachEntry((rack, bytes) -> lines.add("  from rack " + rack + ": " + size(bytes)));
        if (cost.path("blockedStripes").asLong() > 0) {
            lines.add("It could not finish. " + cost.path("message").asText());
        }
        return String.join("\n", lines);
    }

    static String jobs(JsonNode answer) {
        return Text.table(
                List.of("JOB", "WHAT", "STATE", "DONE", "TOTAL", "CROSS-RACK", "STARTED"),
                answer.path("jobs")
                        .valueStream()
                        .map(job -> List.of(
                                job.path("job").asText(),
                                title(job),
                                state(job),
                                size(job.path("bytesDone")),
                                size(job.path("bytesTotal")),
                                size(job.path("crossRackBytes")),
                                Text.time(job.path("started")))));
    }

    static String job(JsonNode job) {
        List<String> lines = new ArrayList<>();
        lines.add("Job %s (%s): %s".formatted(job.path("job").asText(), title(job), state(job)));
        lines.add("%s of %s, %s across racks%s"
                .formatted(
                        size(job.path("bytesDone")),
                        size(job.path("bytesTotal")),
                        size(job.path("crossRackBytes")),
                        job.hasNonNull("throttle") ? ", throttled to " + size(job.path("throttle")) + "/s" : ""));
        lines.add(job.path("message").asText());
        if (!job.path("affectedObjects").isEmpty()) {
            lines.add("Objects affected (at most the first 100):");
            job.path("affectedObjects").forEach(name -> lines.add("  " + name.asText()));
        }
        return lines.stream()
                .map(Text::printable)
                .collect(Collectors.joining("\n"))
                .strip();
    }

    static String progressBar(JsonNode job) {
        long total = job.path("bytesTotal").asLong();
        double share = total == 0 ? 0 : Math.clamp(job.path("bytesDone").asDouble() / (double) total, 0, 1);
        int filled = (int) (share * BAR_WIDTH);
        String pace = job.hasNonNull("secondsLeft")
                ? "%s/s  %s left"
                        .formatted(
                                size(job.path("bytesPerSecond")),
                                Text.duration(job.path("secondsLeft").asLong()))
                : state(job);
        return "[%s%s] %3d%%  %s of %s  %s"
                .formatted(
                        "#".repeat(filled),
                        "-".repeat(BAR_WIDTH - filled),
                        (int) (share * 100),
                        size(job.path("bytesDone")),
                        size(job.path("bytesTotal")),
                        pace);
    }

    private static String role(JsonNode node, JsonNode status) {
        if (node.equals(status.path("leader"))) {
            return "leader";
        }
        return status.path("voters").valueStream().anyMatch(node::equals) ? "voter" : "";
    }

    private static String title(JsonNode job) {
        return (job.path("kind").asText() + " " + job.path("subject").asText()).strip()
                + (job.path("automatic").asBoolean() ? ", automatic" : "");
    }

    private static String state(JsonNode job) {
        return job.path("paused").asBoolean() ? "paused" : job.path("state").asText();
    }

    static String count(JsonNode number, String noun) {
        return Text.count(number.asLong(), noun);
    }
}
