package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.escape;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.TextFiles;
import io.rackweave.s3.policy.Policy;
import io.rackweave.server.cli.Text;
import io.rackweave.server.node.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin user}. */
@Command(name = "user", description = "List, make and change S3 users and their access keys.")
final class UserCommand implements Callable<Integer> {
    private static final String SECRET_VARIABLE = "RACKWEAVE_USER_SECRET_KEY";

    /** A secret is never an argument, since other users of the machine can see those. */
    static final class KeyOptions {
        @Option(names = "--access-key", paramLabel = "KEY", description = "Use this access key, not a random one.")
        @Nullable
        String accessKey;

        @Option(
                names = "--secret-from-env",
                description = "Use the secret key in " + SECRET_VARIABLE + ", not a random one.")
        boolean secretGiven;
    }

    @ParentCommand
    private @Nullable AdminCommand parent;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return list();
    }

    @Command(description = "List the users and their access keys.")
    int list() throws IOException, InterruptedException {
        return admin().print(admin().api().get("users"), UserCommand::table);
    }

    @Command(description = "Make a user, and print its keys.")
    int create(
            @Parameters(paramLabel = "NAME") String name,
            @Option(names = "--email", paramLabel = "ADDRESS", description = "For ACLs that name the user by it.")
                    @Nullable
                    String email,
            @Mixin KeyOptions options)
            throws IOException, InterruptedException {
        Map<String, String> body = body(options);
        body.put("name", name);
        if (email != null) body.put("email", email);
        return admin().print(admin().api().post("users", body), UserCommand::newKey);
    }

    @Command(description = "Show a user's access keys, buckets and policy.")
    int show(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        return send("GET", name, "", "");
    }

    @Command(name = "add-key", description = "Give a user one more key. The others go on working.")
    int addKey(@Parameters(paramLabel = "NAME") String name, @Mixin KeyOptions options)
            throws IOException, InterruptedException {
        return admin().print(admin().api().post("users/" + escape(name) + "/keys", body(options)), UserCommand::newKey);
    }

    @Command(description = "Replace all of a user's keys with one new key.")
    int rotate(@Parameters(paramLabel = "NAME") String name, @Mixin KeyOptions options)
            throws IOException, InterruptedException {
        return admin().print(
                        admin().api().post("users/" + escape(name) + "/rotate", body(options)), UserCommand::newKey);
    }

    @Command(description = "Revoke one of a user's keys, or all of them. Its buckets stay.")
    int revoke(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "ACCESS_KEY", arity = "0..1") @Nullable String accessKey)
            throws IOException, InterruptedException {
        return send("DELETE", name, accessKey == null ? "/keys" : "/keys/" + escape(accessKey), "");
    }

    @Command(name = "set-policy", description = "Replace a user's policy with the JSON in a file.")
    int setPolicy(@Parameters(paramLabel = "NAME") String name, @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        byte[] policy;
        try (var in = Files.newInputStream(file)) {
            // Enough for the server to see that it is too long, in any encoding.
            policy = in.readNBytes(4 * Policy.MAX_BYTES);
        } catch (IOException e) {
            throw StartupException.about(file, e);
        }
        return send("PUT", name, "/policy", TextFiles.decode(policy));
    }

    @Command(name = "remove-policy", description = "Take a user's policy away.")
    int removePolicy(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        return send("DELETE", name, "/policy", "");
    }

    @Command(description = "Remove a user that owns no buckets.")
    int remove(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        return admin().print(admin().api().send("DELETE", "users/" + escape(name), ""), _ -> "Removed " + name + ".");
    }

    private int send(String method, String name, String rest, String body) throws IOException, InterruptedException {
        return admin().print(admin().api().send(method, "users/" + escape(name) + rest, body), UserCommand::details);
    }

    private Map<String, String> body(KeyOptions options) throws IOException {
        var body = new HashMap<String, String>();
        if (options.accessKey != null) body.put("accessKey", options.accessKey);
        if (options.secretGiven) body.put("secretKey", admin().secret(SECRET_VARIABLE, "the user's secret key"));
        return body;
    }

    private static String table(JsonNode answer) {
        return Text.table(
                List.of("USER", "EMAIL", "POLICY", "ACCESS KEYS"),
                answer.path("users")
                        .valueStream()
                        .map(user -> List.of(
                                user.path("name").asText(),
                                user.path("email").asText("-"),
                                user.path("hasPolicy").asBoolean() ? "yes" : "-",
                                keys(user))));
    }

    private static String newKey(JsonNode user) {
        return "User        %s\nAccess key  %s\nSecret key  %s\nThe secret key cannot be shown again."
                .formatted(
                        user.path("name").asText(),
                        user.path("accessKey").asText(),
                        user.path("secretKey").asText());
    }

    private static String details(JsonNode user) {
        return "User         %s\nEmail        %s\nAccess keys  %s\nBuckets      %s\nPolicy       %s"
                .formatted(
                        user.path("name").asText(),
                        user.path("email").asText("-"),
                        keys(user),
                        user.path("buckets").isEmpty() ? "-" : Text.joined(user.path("buckets"), " "),
                        user.path("policy")
                                .asText("-")
                                .replace("\t", "  ")
                                .lines()
                                .map(Text::printable)
                                .collect(Collectors.joining("\n")));
    }

    private static String keys(JsonNode user) {
        List<String> keys = user.path("keys").findValuesAsText("accessKey");
        return keys.isEmpty() ? "-" : String.join(" ", keys);
    }

    private AdminCommand admin() {
        return requireNonNull(parent);
    }
}
