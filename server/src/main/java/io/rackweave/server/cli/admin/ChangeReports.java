package io.rackweave.server.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.ByteSize;
import io.rackweave.server.cli.Text;
import java.util.ArrayList;
import java.util.List;

/** The answers about drains, rebalancing and stopping, as sentences. */
final class ChangeReports {
    private ChangeReports() {}

    static String dryRun(JsonNode cost) {
        List<String> lines = new ArrayList<>();
        lines.add("It would move %s of %s: %s across racks, and %s between the nodes of a rack."
                .formatted(
                        Text.size(cost.path("bytesTotal")),
                        Reports.count(cost.path("stripes"), "stripe"),
                        Text.size(cost.path("crossRackBytes")),
                        Text.size(cost.path("inRackBytes"))));
        cost.path("changeByNode").forEachEntry((node, bytes) -> {
            if (bytes.asLong() != 0) {
                lines.add("  %s %s %s"
                        .formatted(
                                node, bytes.asLong() < 0 ? "gives" : "takes", new ByteSize(Math.abs(bytes.asLong()))));
            }
        });
        lines.add(cost.path("message").asText());
        return String.join("\n", lines).strip();
    }

    static String safeToStop(JsonNode verdict) {
        String nodes = Text.joined(verdict.path("nodes"), ", ");
        JsonNode remaining = verdict.path("remaining");
        return verdict.path("safe").asBoolean()
                ? "It is safe to stop %s now. What they share in would then survive the loss of %s or %s more."
                        .formatted(
                                nodes,
                                Reports.count(remaining.path("nodes"), "node"),
                                Reports.count(remaining.path("racks"), "rack"))
                : "It is NOT safe to stop %s now.\n  %s".formatted(nodes, Text.joined(verdict.path("reasons"), "\n  "));
    }
}
