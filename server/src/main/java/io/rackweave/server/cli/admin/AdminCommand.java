package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.escape;
import static io.rackweave.server.cli.admin.AdminApi.with;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.rackweave.server.node.Secrets;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;

/** {@code rackweave admin}. */
@Command(
        name = "admin",
        description = "Look at a cluster and look after it, through any node's admin port.",
        subcommands = {
            BucketCommand.class,
            CatalogCommand.class,
            ClassCommand.class,
            HealthCommand.class,
            JobsCommand.class,
            KeyCommand.class,
            LocateCommand.class,
            ObjectCommand.class,
            QuotaCommand.class,
            UserCommand.class
        },
        footer = {
            "%nThe token comes from RACKWEAVE_ADMIN_TOKEN, or from the file that RACKWEAVE_ADMIN_TOKEN_FILE names.",
            "Exit status: 0 for success; 1 for an error, a job that did not end as done, or the answer no; 2 for a wrong command line; 3 if 'status --check' finds the cluster not whole."
        })
public final class AdminCommand {
    static final String DRY_RUN = "Show the cost, and change nothing.";
    static final String DETACH = "Print the job's id and return, without waiting for it.";

    private static final String ENDPOINT_VARIABLE = "RACKWEAVE_ADMIN_ENDPOINT";
    private static final String DEFAULT_ENDPOINT = "http://127.0.0.1:9001";
    private static final int NOT_WHOLE = 3;

    /** The options of every command that starts a job. */
    static final class JobOptions {
        @Option(
                names = "--throttle",
                paramLabel = "RATE",
                description = "Such as 50MiB/s, or off. Default: the config's for this kind of job, or else off.")
        @Nullable
        String throttle;

        @Option(names = "--detach", description = DETACH)
        boolean detach;
    }

    private final Map<String, String> environment;

    @Spec
    private @Nullable CommandSpec spec;

    @Option(
            names = "--endpoint",
            scope = ScopeType.INHERIT,
            paramLabel = "URL",
            description = "A node's admin port. Default: " + ENDPOINT_VARIABLE + ", else " + DEFAULT_ENDPOINT + ".")
    private @Nullable String endpoint;

    @Option(
            names = "--ca-file",
            scope = ScopeType.INHERIT,
            paramLabel = "PEM",
            description = "The authority that an https endpoint's certificate must come from. Default: the JDK's.")
    private @Nullable Path caFile;

    @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print the API's JSON, and nothing else.")
    private boolean json;

    public AdminCommand(Map<String, String> environment) {
        this.environment = environment;
    }

    @Command(description = "Show the nodes, and whether the data is whole.")
    int status(
            @Option(
                            names = "--check",
                            description = "Exit with 3 if a node is down, a disk has failed or a stripe is degraded.")
                    boolean check)
            throws IOException, InterruptedException {
        JsonNode status = api().get("status");
        print(status, Reports::status);
        return check && !Reports.isWhole(status) ? NOT_WHOLE : 0;
    }

    @Command(description = "Show the bytes that nodes have sent each other, by purpose.")
    int traffic() throws IOException, InterruptedException {
        return print(api().get("traffic"), Reports::traffic);
    }

    @Command(description = "Show what the cluster can still lose, on top of what is down or damaged now.")
    int safety() throws IOException, InterruptedException {
        return print(api().get("safety"), Reports::safety);
    }

    @Command(description = "Show the small writes that wait in the log.")
    int log() throws IOException, InterruptedException {
        return print(api().get("log"), Reports::backlog);
    }

    @Command(description = "Print the node's Prometheus metrics.")
    int metrics() throws IOException, InterruptedException {
        String text = api().metrics();
        return print(JsonNodeFactory.instance.objectNode().put("metrics", text), _ -> text.stripTrailing());
    }

    @Command(description = "Print a stand-in for the admin token that lasts 12 hours.")
    int session() throws IOException, InterruptedException {
        return print(api().post("sessions"), answer -> answer.path("session").asText());
    }

    @Command(description = "Print the OpenAPI description of the node's admin API.")
    int openapi() throws IOException, InterruptedException {
        return print(api().get("openapi"), JsonNode::toPrettyString);
    }

    @Command(
            description =
                    "Rebuild what a node should hold: onto it if it is up, else onto others. The throttle counts cross-rack bytes.")
    int recover(
            @Parameters(paramLabel = "NODE") String node,
            @Option(names = "--dry-run", description = DRY_RUN) boolean dryRun,
            @Mixin JobOptions options)
            throws IOException, InterruptedException {
        String path = "nodes/" + escape(node) + "/recover";
        return dryRun ? print(api().post(path + "?dryRun=true"), Reports::dryRun) : start(path, options);
    }

    @Command(
            description =
                    "Move everything off a node, a rack or a disk, and remove it. Cancelling the job keeps it in use.")
    int drain(
            @Parameters(paramLabel = "NAME", description = "A node, or with --rack a rack.") String name,
            @Option(names = "--rack", description = "Drain a whole rack.") boolean rack,
            @Option(names = "--disk", paramLabel = "DIR", description = "Empty only this data directory of the node.")
                    @Nullable
                    String disk,
            @Option(names = "--dry-run", description = DRY_RUN) boolean dryRun,
            @Mixin JobOptions options)
            throws IOException, InterruptedException {
        String path = (rack ? "racks/" : "nodes/") + escape(name) + "/drain";
        return move(with(path, "disk", disk), dryRun, options);
    }

    @Command(
            description =
                    "Even out the disks, after adding a node, a disk or a rack. The throttle counts the bytes moved.")
    int rebalance(@Option(names = "--dry-run", description = DRY_RUN) boolean dryRun, @Mixin JobOptions options)
            throws IOException, InterruptedException {
        return move("rebalance", dryRun, options);
    }

    private int move(String path, boolean dryRun, JobOptions options) throws IOException, InterruptedException {
        return dryRun ? print(api().post(with(path, "dryRun", "true")), ChangeReports::dryRun) : start(path, options);
    }

    @Command(
            name = "safe-to-stop",
            description = "Say whether a node or a rack can stop now. The exit status is 1 if not.")
    int safeToStop(
            @Parameters(paramLabel = "NAME", description = "A node, or with --rack a rack.") String name,
            @Option(names = "--rack", description = "Ask about a whole rack.") boolean rack)
            throws IOException, InterruptedException {
        JsonNode verdict = api().get((rack ? "racks/" : "nodes/") + escape(name) + "/safe-to-stop");
        print(verdict, ChangeReports::safeToStop);
        return verdict.path("safe").asBoolean() ? 0 : 1;
    }

    @Command(
            description =
                    "Check every chunk's checksums and parity, and repair damage. The throttle counts the bytes that a node reads.")
    int scrub(@Option(names = "--dry-run", description = DRY_RUN) boolean dryRun, @Mixin JobOptions options)
            throws IOException, InterruptedException {
        return dryRun
                ? print(api().post(with("scrub?dryRun=true", "throttle", options.throttle)), Reports::scrubDryRun)
                : start("scrub", options);
    }

    @Command(description = "Commit the small writes that wait in the log.")
    int commit(@Mixin JobOptions options) throws IOException, InterruptedException {
        return start("log/commit", options);
    }

    @Command(description = "Empty sparse packed stripes into others, which frees their space.")
    int compact(@Mixin JobOptions options) throws IOException, InterruptedException {
        return start("log/compact", options);
    }

    String secret(String variable, String meaning) throws IOException {
        return Secrets.find(environment, variable)
                .orElseThrow(() -> new IOException(
                        "Set %s to %s, or %1$s_FILE to a file that holds it.".formatted(variable, meaning)));
    }

    AdminApi api() throws IOException {
        return api(secret(Secrets.ADMIN_TOKEN, "the cluster's admin token"));
    }

    AdminApi api(String token) throws IOException {
        return new AdminApi(
                endpoint != null ? endpoint : environment.getOrDefault(ENDPOINT_VARIABLE, DEFAULT_ENDPOINT),
                token,
                caFile);
    }

    int print(JsonNode answer, Function<JsonNode, String> report) {
        out().println(json ? answer.toPrettyString() : report.apply(answer));
        out().flush();
        return 0;
    }

    int follow(String job) throws IOException, InterruptedException {
        JsonNode end = new JobFollower(api(), json ? new PrintWriter(Writer.nullWriter()) : out()).follow(job);
        print(end, Reports::job);
        return end.path("state").asText().equals("done") ? 0 : 1;
    }

    int start(String path, JobOptions options) throws IOException, InterruptedException {
        return start(with(path, "throttle", options.throttle), options.detach);
    }

    int start(String path, boolean detach) throws IOException, InterruptedException {
        JsonNode answer = api().post(path);
        String job = answer.path("job").asText();
        if (detach) {
            return print(answer, _ -> job);
        }
        if (!json) {
            out().println("Following job " + job + ". Ctrl-C leaves it running.");
        }
        return follow(job);
    }

    private PrintWriter out() {
        return Objects.requireNonNull(spec).commandLine().getOut();
    }
}
