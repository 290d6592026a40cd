package io.rackweave.server.cli.admin;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.BackupCursor;
import io.rackweave.metadata.proto.BackupOrigin;
import io.rackweave.metadata.proto.BackupPage;
import io.rackweave.metadata.raft.BackupFile;
import io.rackweave.server.cli.Text;
import io.rackweave.server.members.Lineage;
import io.rackweave.server.node.StoppedNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.util.Base64;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin catalog}. */
@Command(
        name = "catalog",
        description = "Back the metadata up, and restore it after the loss of most of its voters.",
        footer = {
            "%nTo restore: stop every node. Take a backup, or salvage one from a voter. Run restore on one node and rejoin on each of the others, and start them. Then run reconcile, scrub and, when you are sure, discard-newer."
        })
final class CatalogCommand implements Callable<Integer> {
    /** Names the node on this machine that a command works on. */
    static final class NodeOptions {
        @Option(names = "--config", required = true, paramLabel = "FILE", description = "The cluster's config.")
        String config = "";

        @Option(names = "--id", required = true, paramLabel = "ID", description = "The node, which must be stopped.")
        String id = "";

        StoppedNode open() throws IOException {
            return new StoppedNode(
                    ClusterConfig.load(Path.of(config)), new NodeId(id), Clock.systemUTC(), new SecureRandom());
        }
    }

    @ParentCommand
    private @Nullable AdminCommand parent;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return admin().print(admin().api().get("catalog"), CatalogCommand::state);
    }

    @Command(description = "Write a consistent copy of the running cluster's metadata to a new file.")
    int backup(@Parameters(paramLabel = "FILE") Path file) throws IOException {
        AdminApi api = admin().api();
        return report(BackupFile.write(file, cursor -> page(api, cursor)));
    }

    private static BackupPage page(AdminApi api, BackupCursor cursor) throws IOException {
        try {
            JsonNode answer = api.get("catalog/backup?cursor="
                    + Base64.getUrlEncoder().withoutPadding().encodeToString(cursor.toByteArray()));
            return BackupPage.parseFrom(
                    Base64.getUrlDecoder().decode(answer.path("page").asText()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("The backup was interrupted.");
        }
    }

    @Command(description = "Read a backup to its end, and say what it is a copy of.")
    int check(@Parameters(paramLabel = "FILE") Path file) throws IOException {
        return report(BackupFile.check(file));
    }

    @Command(description = "Write a backup from what a stopped voter has on its disk.")
    int salvage(
            @Parameters(paramLabel = "FILE") Path file,
            @Mixin NodeOptions options,
            @Option(
                            names = "--from",
                            paramLabel = "DIR",
                            description = "A directory in the node's before-restore, to use instead.")
                    @Nullable
                    Path from)
            throws IOException {
        try (StoppedNode node = options.open()) {
            return report(node.salvage(Optional.ofNullable(from), file));
        }
    }

    @Command(description = "Start the metadata again from a backup, on one stopped node. Its old replica is kept.")
    int restore(@Parameters(paramLabel = "FILE") Path file, @Mixin NodeOptions options) throws IOException {
        try (StoppedNode node = options.open()) {
            UUID cluster = node.restore(file);
            return admin().print(
                            object().put("cluster", cluster.toString()),
                            _ ->
                                    "Restored. Before you start any other node, run this on it:\n  rackweave admin catalog rejoin "
                                            + cluster + " --config FILE --id NODE");
        }
    }

    @Command(description = "Let a stopped node join the metadata that was restored on another.")
    int rejoin(
            @Parameters(paramLabel = "CLUSTER", description = "The id that restore printed.") UUID cluster,
            @Mixin NodeOptions options)
            throws IOException {
        try (StoppedNode node = options.open()) {
            node.rejoin(cluster);
            return admin().print(object().put("cluster", cluster.toString()), _ -> "The node can be started.");
        }
    }

    @Command(description = "After a restore, find the chunks that were moved or changed since the backup.")
    int reconcile(@Option(names = "--detach", description = AdminCommand.DETACH) boolean detach)
            throws IOException, InterruptedException {
        return admin().start("catalog/reconcile", detach);
    }

    @Command(name = "discard-newer", description = "End a restore: delete for good what was written after the backup.")
    int discardNewer() throws IOException, InterruptedException {
        return admin().print(admin().api().post("catalog/discard-newer"), CatalogCommand::state);
    }

    private int report(BackupFile.Summary summary) {
        BackupOrigin origin = summary.origin();
        Optional<String> restored =
                new Lineage(UUID.fromString(origin.getCluster())).restoredAt().map(Instant::toString);
        Instant taken = Instant.ofEpochMilli(origin.getTakenMillis());
        return admin().print(
                        object().put("cluster", origin.getCluster())
                                .put("taken", taken.toString())
                                .put("lastRestored", restored.orElse(null))
                                .put("term", origin.getTerm())
                                .put("index", origin.getIndex())
                                .put("rows", summary.rows()),
                        _ -> "A sound backup of cluster %s, taken %s: %d rows, at term %d and index %d%s."
                                .formatted(
                                        Text.printable(origin.getCluster()),
                                        taken,
                                        summary.rows(),
                                        origin.getTerm(),
                                        origin.getIndex(),
                                        restored.map(time -> " since the restore of " + time)
                                                .orElse("")));
    }

    private static String state(JsonNode state) {
        return "Cluster " + state.path("cluster").asText() + "."
                + (state.hasNonNull("restoredFrom")
                        ? " Restored from a backup of %s. No chunk from before the restore is deleted until you run discard-newer."
                                .formatted(state.path("restoredFrom").asText())
                        : "");
    }

    private static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }

    private AdminCommand admin() {
        return requireNonNull(parent);
    }
}
