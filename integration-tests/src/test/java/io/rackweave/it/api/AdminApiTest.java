package io.rackweave.it.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.config.StorageClass;
import io.rackweave.it.api.Description.Operation;
import io.rackweave.it.api.RecordingProxy.Call;
import io.rackweave.server.Main;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.node.Machine;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Poll;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/**
 * Runs {@code rackweave admin} against a real cluster, and holds the route table, the commands and the OpenAPI
 * description against each other. A new route fails here until it has a command, a line below, and a description.
 */
class AdminApiTest {
    @TempDir
    Path directory;

    @AutoClose
    private final EmbeddedCluster cluster =
            EmbeddedCluster.start(config -> config.with(StorageClass.of("STANDARD", 2, 1, 1)), 1, 1, 1, 1);

    @AutoClose
    private final RecordingProxy proxy =
            new RecordingProxy(cluster.node("a1").config().adminPort());

    private final Map<String, String> environment =
            new HashMap<>(cluster.secrets().environment());

    private final CommandLine program = Main.commandLine(environment, Machine::real);

    AdminApiTest() throws IOException {}

    /** Returns both outputs, of a run that must end with this status. */
    private String run(int status, String line) {
        var out = new StringWriter();
        String[] words = ("admin --endpoint " + proxy.endpoint() + " " + line.replace("DIR", directory.toString()))
                .split(" ", -1);
        int ended = program.setOut(new PrintWriter(out))
                .setErr(new PrintWriter(out))
                .execute(words);
        assertThat(ended).as("%s%n%s", line, out).isEqualTo(status);
        return out.toString();
    }

    private void says(String line, String... words) {
        assertThat(run(0, line)).contains(words);
    }

    private JsonNode json(String line) throws IOException {
        return new ObjectMapper().readTree(run(0, line + " --json"));
    }

    @Test
    void everyRouteHasACommandAndAnswersAsDescribed() throws IOException {
        says("bucket create photos", "Made");
        var s3 = cluster.s3("a1");
        new SeededBytes(1, 600_000).put(s3, "photos", "large");
        new SeededBytes(2, 100).put(s3, "photos", "small");
        var description = new Description(json("openapi"));

        look();
        manageUsersAndKeys();
        manageBucketsAndClasses();
        manageObjects();
        runJobs();
        loseANode();

        List<AdminRoute> routes = cluster.node("a1").adminRoutes().stream()
                .filter(route -> !route.path().matches("/|/console/.*"))
                .toList();
        assertThat(description.operations().stream().map(one -> one.name() + " " + one.needsToken()))
                .containsExactlyInAnyOrderElementsOf(routes.stream()
                        .map(route -> route.method() + " " + route.path() + " " + route.needsToken())
                        .toList());
        assertThat(proxy.calls().stream()
                        .filter(call -> call.status() < 300)
                        .map(call -> description.operationOf(call).name())
                        .distinct())
                .as("the routes that a command has used")
                .containsExactlyInAnyOrderElementsOf(
                        description.operations().stream().map(Operation::name).toList());
        assertThat(proxy.calls())
                .allSatisfy(call -> assertThat(description.faults(call)).isEmpty());
        noticesWhatIsNotDescribed(description);
    }

    private void look() {
        says("status --check", "d1", "Degraded stripes: 0");
        says("safety", "The data can still lose 1 node or 1 rack");
        says("log", "Waiting in the log");
        says("metrics", "# TYPE rackweave_");
        says("scrub --dry-run", "It would read");
        says("traffic", "CROSS-RACK", "write");
        says("locate photos large --offset 5 --length 10", "RS(2,1)");
        says("locate photos small", "packed");
        says("catalog", "Cluster ");
        says("catalog backup DIR/backup.gz", "A sound backup");
        says("catalog discard-newer", "Cluster ");
        assertThat(run(1, "locate photos absent")).contains("has no key");
        assertThat(run(1, "recover z9")).contains("The nodes are a1");
        assertThat(run(2, "recover")).contains("NODE", "Examples:");

        String session = run(0, "session").strip();
        String token = environment.put("RACKWEAVE_ADMIN_TOKEN", session);
        says("status", "d1");
        environment.remove("RACKWEAVE_ADMIN_TOKEN");
        says("health --wait 1m", "is ready");
        says("health --live", "is live");
        environment.put("RACKWEAVE_ADMIN_TOKEN", "wrong");
        assertThat(run(1, "status")).contains("refused the token");
        environment.put("RACKWEAVE_ADMIN_TOKEN", token);
    }

    private void manageUsersAndKeys() throws IOException {
        Files.writeString(
                directory.resolve("policy.json"),
                "{\"Statement\": {\"Effect\": \"Deny\", \"Action\": \"s3:*\", \"Resource\": \"*\"}}");
        says("user create alice --email alice@example.com", "Secret key");
        assertThat(run(1, "user create alice")).contains("is taken");
        says("user add-key alice --access-key second", "second");
        says("user set-policy alice DIR/policy.json", "Deny");
        says("user list", "root", "alice@example.com");
        assertThat(run(0, "user revoke alice second")).doesNotContain("second");
        assertThat(run(0, "user remove-policy alice")).doesNotContain("Deny");
        says("user rotate alice --access-key third", "third");
        says("user show alice", "third");
        assertThat(json("user revoke alice").path("keys")).isEmpty();
        says("user remove alice", "Removed");
        says("key create reports", "reports");
        says("key list", "reports");
        says("key rotate-master", "Master key 2");
    }

    private void manageBucketsAndClasses() {
        says("quota photos --bytes 1GiB --objects 5", "1 GiB");
        says("quota photos", "1 GiB");
        says("class set PAIR data=1 parity=0 repetition=2 --dry-run", "RS(1,0) with repetition 2");
        run(0, "class set PAIR data=1 parity=1 --detach");
        says("class default photos PAIR", "PAIR");
        says("class default photos STANDARD", "STANDARD");
        says("class default photos", "STANDARD");
        says("class list", "RS(1,1)");
        assertThat(run(0, "class remove PAIR")).doesNotContain("PAIR");
    }

    private void manageObjects() throws IOException {
        Path file = Files.writeString(directory.resolve("note"), "a line\n".repeat(1000));
        String key = " notes a/b&c=é+%";
        says("bucket create notes", "Made");
        says("bucket versioning notes enabled", "enabled");
        String version = json("object put" + key + " DIR/note --content-type text/plain")
                .path("versionId")
                .asText();
        assertThat(cluster.s3("a1")
                        .headObject(request -> request.bucket("notes").key("a/b&c=é+%"))
                        .contentType())
                .isEqualTo("text/plain");
        says("bucket list", "notes", "6.8 KiB");
        says("object list notes --delimiter /", "a/");
        says("object list photos --limit 1", "large", "--after large");
        assertThat(run(0, "object list photos --after large")).contains("small").doesNotContain("large");
        says(
                "object share" + key + " --expires 2h --s3-endpoint https://s3.example.com",
                "https://s3.example.com/notes/",
                "Expires=7200");
        String link = run(0, "object ticket" + key).strip().replace(proxy.endpoint(), "");
        assertThat(file)
                .hasContent(
                        cluster.admin("a1").withToken("").send("GET", link, "").body());
        says("object remove" + key, "delete marker");
        assertThat(run(1, "object get" + key + " DIR/copy")).contains("does not exist");
        assertThat(run(1, "object get photos small DIR/note")).contains("exists");
        assertThat(run(1, "object put photos absent DIR/absent")).contains("is not a file");
        says("object get" + key + " DIR/copy --version-id " + version, "Saved");
        assertThat(directory.resolve("copy")).hasSameBinaryContentAs(file);
        assertThat(directory).isDirectoryNotContaining("glob:**.part");
        says("locate" + key + " --version-id " + version, "RS(2,1)");
        for (JsonNode entry : json("object list notes a/ --versions").path("objects")) {
            says(
                    "object remove" + key + " --version-id "
                            + entry.path("versionId").asText(),
                    "Deleted");
        }
        says("bucket remove notes", "Removed");
    }

    private void runJobs() {
        String job = run(0, "scrub --throttle 1B/s --detach").strip();
        says("jobs pause " + job, "paused");
        says("jobs resume " + job, "running");
        says("jobs throttle " + job + " 2B/s", "throttled to 2 B/s");
        says("jobs list", "scrub");
        says("jobs cancel " + job, "cancelled");
        says("jobs show " + job, "cancelled");
        assertThat(run(1, "jobs watch " + job)).contains("cancelled");
        assertThat(run(1, "jobs pause " + job)).contains("already ended");
        says("commit", "Following job", "done");
        for (String command : List.of("compact", "class recode", "rebalance")) {
            assertThat(run(0, command + " --detach")).matches("\\d+\\R");
        }
        says("rebalance --dry-run", "It would move");
        says("drain d1 --dry-run", "It would move");
        says("drain --rack d --dry-run", "It would move");
        says("safe-to-stop d1", "It is safe");
        says("safe-to-stop --rack d", "It is safe");
        assertThat(run(0, "catalog reconcile --detach")).matches("\\d+\\R");
    }

    private void loseANode() {
        String leader = cluster.admin("a1").status().path("leader").asText();
        String node = leader.equals("d1") ? "c1" : "d1";
        cluster.stop(node);
        Poll.until(
                node + " is down",
                Duration.ofMinutes(1),
                () -> cluster.admin("a1").stateOf(node).equals("down"));
        assertThat(run(3, "status --check")).contains("down");
        says("recover " + node + " --dry-run", "Recovering " + node);
        assertThat(run(0, "recover " + node + " --detach")).matches("\\d+\\R");
    }

    private static void noticesWhatIsNotDescribed(Description description) {
        String keys = "{\"master\": {\"version\": 1, \"created\": \"\", \"clusterSecrets\": %s}, \"keys\": []}";
        assertThat(description.faults(listKeys("", 200, keys.formatted("1")))).isEmpty();
        assertThat(Stream.of(
                        listKeys("", 200, keys.formatted("null")),
                        listKeys("", 200, keys.formatted("1, \"more\": 2")),
                        listKeys("", 200, "{\"keys\": []}"),
                        listKeys("", 202, keys.formatted("1")),
                        listKeys("?all=1", 200, keys.formatted("1"))))
                .allSatisfy(call -> assertThat(description.faults(call)).hasSize(1));
    }

    private static Call listKeys(String query, int status, String answer) {
        return new Call("GET", URI.create("/admin/v1/keys" + query), "", status, "application/json", answer);
    }
}
