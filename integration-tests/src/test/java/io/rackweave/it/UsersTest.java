package io.rackweave.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.server.cli.admin.AdminCommand;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/** Users are changed through node a1 and used through the others, with no pause between. */
class UsersTest {
    private static final String USERS = "/admin/v1/users";
    private static final List<String> GATEWAYS = List.of("b1", "c1");
    private static final String UNKNOWN_KEY = "403 InvalidAccessKeyId";

    private static EmbeddedCluster cluster;
    private static AdminClient admin;

    @BeforeAll
    static void start() throws IOException {
        cluster = EmbeddedCluster.start(1, 1, 1);
        admin = cluster.admin("a1");
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static String json(String singleQuoted) {
        return singleQuoted.replace('\'', '"');
    }

    /** The user owns a bucket of its name. */
    private static JsonNode userWithBucket(String name) {
        JsonNode keys = admin.post(USERS, json("{'name':'" + name + "'}"));
        assertThat(request(keys, "b1", "PUT", "/" + name).send().outcome()).isEqualTo("200");
        return keys;
    }

    private static RawRequest request(JsonNode keys, String node, String method, String target) {
        var endpoint = new Endpoint(
                cluster.s3Endpoint(node),
                keys.path("accessKey").asText(),
                keys.path("secretKey").asText());
        return new RawRequest(endpoint, method, target);
    }

    private static void expectEverywhere(String outcome, JsonNode keys, String target) {
        for (String node : GATEWAYS) {
            assertThat(request(keys, node, "GET", target).send().outcome())
                    .as(node)
                    .isEqualTo(outcome);
        }
    }

    private static int status(String method, String path, String body) {
        return admin.send(method, USERS + path, json(body)).statusCode();
    }

    @Test
    void aNewUserIsAnsweredWithItsKeysAndId() {
        JsonNode made = admin.post(
                USERS,
                json("{'name':'ann','accessKey':'annkey','secretKey':'ann/secret+1','email':'ann@example.com'}"));
        assertThat(made.toString())
                .isEqualTo(
                        json(
                                "{'name':'ann','id':'ann','accessKey':'annkey','secretKey':'ann/secret+1','email':'ann@example.com'}"));
        assertThat(request(made, "c1", "GET", "/").send().all("DisplayName")).containsExactly("ann");
        JsonNode other = userWithBucket("granter");
        expectEverywhere("403 AccessDenied", made, "/granter");
        request(other, "b1", "PUT", "/granter?acl")
                .header("x-amz-grant-read", "emailAddress=ANN@example.com")
                .send();
        expectEverywhere("200", made, "/granter");
        assertThat(admin.get(USERS).findValuesAsText("name"))
                .contains("root", "ann", "granter")
                .doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/", "/%s", "/%s/missing", "/missing"})
    void rotatingAndRevokingHoldAtOnce(String template) {
        String name = "rotated" + template.length();
        String target = template.replace("%s", name);
        String fine = template.equals("/missing")
                ? "404 NoSuchBucket"
                : template.endsWith("missing") ? "404 NoSuchKey" : "200";
        JsonNode first = userWithBucket(name);
        JsonNode second = admin.post(USERS + "/" + name + "/keys", "");
        expectEverywhere(fine, first, target);
        expectEverywhere(fine, second, target);
        assertThat(status(
                        "DELETE",
                        "/" + name + "/keys/" + first.path("accessKey").asText(),
                        ""))
                .isEqualTo(200);
        expectEverywhere(UNKNOWN_KEY, first, target);
        expectEverywhere(fine, second, target);

        String sameId = json("{'accessKey':'" + second.path("accessKey").asText() + "'}");
        JsonNode third = admin.post(USERS + "/" + name + "/rotate", sameId);
        expectEverywhere(fine, third, target);
        JsonNode fourth = admin.post(USERS + "/" + name + "/rotate", sameId);
        expectEverywhere("403 SignatureDoesNotMatch", third, target);
        expectEverywhere(fine, fourth, target);
        assertThat(status("DELETE", "/" + name + "/keys", "")).isEqualTo(200);
        expectEverywhere(UNKNOWN_KEY, fourth, target);
    }

    @Test
    void aUsersPolicyHoldsAtOnce() {
        JsonNode keys = userWithBucket("limited");
        expectEverywhere("200", keys, "/limited");
        assertThat(status(
                        "PUT",
                        "/limited/policy",
                        "{'Statement':{'Effect':'Deny','Action':'s3:ListBucket','Resource':'*'}}"))
                .isEqualTo(200);
        expectEverywhere("403 AccessDenied", keys, "/limited");
        assertThat(status("PUT", "/limited/policy", "{'Statement':{'Effect':'Deny'}}"))
                .isEqualTo(400);
        expectEverywhere("403 AccessDenied", keys, "/limited");
        assertThat(status("DELETE", "/limited/policy", "")).isEqualTo(200);
        expectEverywhere("200", keys, "/limited");
    }

    @Test
    void aUserIsRemovedOnlyOnceItOwnsNothing() {
        JsonNode keys = userWithBucket("leaver");
        assertThat(status("DELETE", "/leaver", "")).isEqualTo(409);
        cluster.s3("a1").deleteBucket(delete -> delete.bucket("leaver"));
        assertThat(status("DELETE", "/leaver", "")).isEqualTo(200);
        expectEverywhere(UNKNOWN_KEY, keys, "/");
        assertThat(status("GET", "/leaver", "")).isEqualTo(404);
    }

    @Test
    void badOrTakenValuesChangeNothing() {
        JsonNode keys = admin.post(USERS, json("{'name':'first','accessKey':'taken','email':'taken@example.com'}"));
        for (String taken : List.of(
                "'first'",
                "'root'",
                "'x','accessKey':'taken'",
                "'x','email':'Taken@example.com'",
                "'x','accessKey':'" + cluster.secrets().accessKey() + "'")) {
            assertThat(status("POST", "", "{'name':" + taken + "}")).as(taken).isEqualTo(409);
        }
        for (String bad : List.of(
                "",
                "[]",
                "{'name':1}",
                "{'name':'a b'}",
                "{'name':'*'}",
                "{'name':'x','secretKey':'short'}",
                "{'name':'x','secret':'misspelt-field'}",
                "{'name':'x'")) {
            assertThat(status("POST", "", bad)).as(bad).isEqualTo(400);
        }
        assertThat(status("POST", "/root/rotate", "")).isEqualTo(400);
        assertThat(status("GET", "/x", "")).isEqualTo(404);
        expectEverywhere("200", keys, "/");
    }

    @Test
    void aSecretIsOnNoDiskAndInNoListingButOutlivesRotationAndRestart() throws IOException {
        JsonNode keys = userWithBucket("private");
        String secret = keys.path("secretKey").asText();
        assertThat(admin.get(USERS).toString() + admin.get(USERS + "/private")).doesNotContain(secret);
        admin.post("/admin/v1/master-key/rotate", "");
        cluster.stop("c1");
        boolean idFound = false;
        for (Path file : Trees.files(cluster.dataOf("c1"))) {
            String bytes = new String(Files.readAllBytes(cluster.dataOf("c1").resolve(file)), ISO_8859_1);
            assertThat(bytes.contains(secret)).as("%s", file).isFalse();
            idFound |= bytes.contains(keys.path("accessKey").asText());
        }
        assertThat(idFound).as("the search reads the files that hold the user").isTrue();
        cluster.startAll();
        expectEverywhere("200", keys, "/private");
    }

    /** Around the end of the look-ahead, and of a row of cells. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1000, 200_000, (512 << 10) - 1, 512 << 10, (512 << 10) + 1, 3 << 20})
    void aFormsFileIsStoredThoughItsLengthIsNotDeclared(int size) {
        String bucket = "forms" + size;
        JsonNode keys = admin.post(USERS, json("{'name':'" + bucket + "'}"));
        request(keys, "b1", "PUT", "/" + bucket)
                .header("x-amz-acl", "public-read-write")
                .send();
        var bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        String part = "--cut\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n";
        String form = part.formatted("key", "k") + part.formatted("file", new String(bytes, ISO_8859_1))
                + part.formatted("submit", "Go") + "--cut--";
        var post = request(keys, "b1", "POST", "/" + bucket)
                .unsigned()
                .header("content-type", "multipart/form-data; boundary=cut");
        assertThat(post.body(form).send().outcome()).isEqualTo("204");
        assertThat(request(keys, "c1", "GET", "/" + bucket + "/k").send().body().getBytes(ISO_8859_1))
                .isEqualTo(bytes);
    }

    @Test
    void theCommandLineDoesAllOfIt(@TempDir Path directory) throws IOException {
        Path policy = Files.writeString(
                directory.resolve("p.json"), json("{'Statement':{'Effect':'Deny','Action':'*','Resource':'*'}}"));
        JsonNode keys = new ObjectMapper()
                .readTree(run("create", "typed", "--access-key", "typedkey", "--secret-from-env", "--json"));
        assertThat(keys.path("secretKey").asText()).isEqualTo("from-the-environment");
        assertThat(run("set-policy", "typed", policy.toString())).contains("Deny");
        expectEverywhere("403 AccessDenied", keys, "/");
        run("remove-policy", "typed");
        assertThat(run("add-key", "typed")).contains("Secret key");
        assertThat(run("list")).contains("typedkey");
        assertThat(run("revoke", "typed", "typedkey")).doesNotContain("typedkey");
        run("rotate", "typed", "--access-key", "nextkey");
        assertThat(run("show", "typed")).contains("Access keys  nextkey\n");
        assertThat(run("remove", "typed")).startsWith("Removed");
    }

    private static String run(String... arguments) {
        var environment = new HashMap<>(cluster.secrets().environment());
        environment.put(
                "RACKWEAVE_ADMIN_ENDPOINT",
                "127.0.0.1:" + (cluster.s3Endpoint("a1").getPort() + 1));
        environment.put("RACKWEAVE_USER_SECRET_KEY", "from-the-environment");
        var out = new StringWriter();
        int status = new CommandLine(new AdminCommand(environment))
                .setOut(new PrintWriter(out))
                .execute(Stream.concat(Stream.of("user"), Stream.of(arguments)).toArray(String[]::new));
        assertThat(status).isZero();
        return out.toString();
    }
}
