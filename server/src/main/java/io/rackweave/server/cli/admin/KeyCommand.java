package io.rackweave.server.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.server.cli.Text;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin key}. */
@Command(
        name = "key",
        description = "List the keys that SSE-KMS requests can name, make one, or rotate the master key.")
final class KeyCommand implements Callable<Integer> {
    private static final String NEXT_SECRET = "RACKWEAVE_NEXT_CLUSTER_SECRET";

    @ParentCommand
    private @Nullable AdminCommand parent;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return list();
    }

    @Command(description = "List the keys.")
    int list() throws IOException, InterruptedException {
        return admin().print(admin().api().get("keys"), KeyCommand::ring);
    }

    @Command(description = "Make a key.")
    int create(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        return admin().print(admin().api().post("keys", Map.of("name", name)), _ -> "Made the key " + name + ".");
    }

    @Command(name = "rotate-master", description = "Seal all keys under a new master key. No object is rewritten.")
    int rotateMaster(
            @Option(names = "--next-secret", description = "Let the cluster secret in " + NEXT_SECRET + " open it too.")
                    boolean nextSecret)
            throws IOException, InterruptedException {
        Map<String, String> body = nextSecret
                ? Map.of("nextClusterSecret", admin().secret(NEXT_SECRET, "the next cluster secret"))
                : Map.of();
        return admin().print(admin().api().post("master-key/rotate", body), KeyCommand::master);
    }

    private static String ring(JsonNode ring) {
        JsonNode keys = ring.path("keys");
        String table = Text.table(
                List.of("KEY", "CREATED"),
                keys.valueStream()
                        .map(key -> List.of(
                                key.path("name").asText(), key.path("created").asText())));
        return master(ring.path("master")) + "\n" + (keys.isEmpty() ? "There are no named keys." : table);
    }

    private static String master(JsonNode master) {
        return "Master key %d, made %s.%s"
                .formatted(
                        master.path("version").asLong(),
                        Text.printable(master.path("created").asText()),
                        master.path("clusterSecrets").asInt() > 1 ? " Two cluster secrets open it." : "");
    }

    private AdminCommand admin() {
        return Objects.requireNonNull(parent);
    }
}
