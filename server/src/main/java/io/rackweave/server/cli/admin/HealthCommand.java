package io.rackweave.server.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.server.cli.DurationConverter;
import io.rackweave.server.cli.Text;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin health}. */
@Command(
        name = "health",
        description = "Say whether one node can serve. It needs no token. The exit status is 1 if not.")
final class HealthCommand implements Callable<Integer> {
    private static final Duration POLL = Duration.ofMillis(500);

    @ParentCommand
    private @Nullable AdminCommand parent;

    @Option(names = "--live", description = "Ask only whether the process runs.")
    private boolean live;

    @Option(
            names = "--wait",
            paramLabel = "TIME",
            converter = DurationConverter.class,
            description = "Keep asking for this long, such as 2m.")
    private Duration patience = Duration.ZERO;

    @Override
    public Integer call() throws IOException, InterruptedException {
        AdminCommand admin = Objects.requireNonNull(parent);
        String probe = live ? "live" : "ready";
        JsonNode answer = await(admin.api(""), probe);
        boolean yes = answer.path(probe).asBoolean();
        admin.print(
                answer,
                _ -> yes
                        ? "The node is " + probe + "."
                        : "The node is not ready: "
                                + Text.printable(answer.path("reason").asText()) + ".");
        return yes ? 0 : 1;
    }

    /** The first yes, or the last answer. */
    private JsonNode await(AdminApi api, String probe) throws IOException, InterruptedException {
        long deadline = System.nanoTime() + patience.toNanos();
        while (true) {
            boolean last = System.nanoTime() - deadline >= 0;
            try {
                JsonNode answer = api.probe(probe);
                if (last || answer.path(probe).asBoolean()) {
                    return answer;
                }
            } catch (AdminApi.UnavailableException e) {
                if (last) {
                    throw e;
                }
            }
            Thread.sleep(POLL);
        }
    }
}
