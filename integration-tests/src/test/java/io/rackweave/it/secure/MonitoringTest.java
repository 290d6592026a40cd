package io.rackweave.it.secure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.config.AuditConfig;
import io.rackweave.config.S3Config;
import io.rackweave.config.TlsConfig;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Presigner;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.MDC;
import software.amazon.awssdk.core.sync.RequestBody;

/** Metrics and the audit log, on three nodes that have a certificate, since its expiry is a metric too. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class MonitoringTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Pattern METRIC = Pattern.compile("\\b(rackweave|process)_[a-z0-9_]+");
    private static final int OBJECT_BYTES = 200_000;

    private final Set<String> idsInTheLogContext = ConcurrentHashMap.newKeySet();
    private Path audit;
    private EmbeddedCluster cluster;

    @BeforeAll
    void start(@TempDir Path directory) throws Exception {
        audit = directory.resolve("audit");
        var tls = new TlsConfig(directory.resolve("node.crt"), directory.resolve("node.key"), true);
        new Authority().issue("EC").writeTo(tls);
        var s3 = new S3Config(Duration.ofDays(1), true, List.of(), Optional.of(tls));
        cluster = new EmbeddedCluster(config -> config.with(s3).with(AuditConfig.in(audit)), 1, 1, 1);
        cluster.refit("a1", machine -> machine.withClock(clockThatNotesRequestIds()));
        cluster.startAll();
        cluster.s3("b1").createBucket(create -> create.bucket("watched"));
        new SeededBytes(1, OBJECT_BYTES).put(cluster.s3("b1"), "watched", "large");
        assertThatThrownBy(() -> cluster.s3("b1").headBucket(head -> head.bucket("absent")))
                .hasMessageContaining("404");
        cluster.admin("a1").runJob("/admin/v1/scrub", Duration.ofMinutes(1));
    }

    /** It is read on the threads that serve requests, as a logger would be called. */
    private Clock clockThatNotesRequestIds() {
        InstantSource source = () -> {
            idsInTheLogContext.add(String.valueOf(MDC.get("requestId")));
            return Instant.now();
        };
        return source.withZone(ZoneOffset.UTC);
    }

    @AfterAll
    void stop() {
        cluster.close();
    }

    private static void eventually(ThrowingRunnable check) {
        await().pollDelay(Duration.ZERO).atMost(Duration.ofMinutes(1)).untilAsserted(check);
    }

    private String scrape(String node) {
        HttpResponse<String> answer = cluster.admin(node).send("GET", "/metrics", "");
        assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
        assertThat(answer.headers().firstValue("content-type").orElseThrow()).startsWith("text/plain; version=0.0.4");
        return answer.body();
    }

    /** The samples of all running nodes. */
    private List<String> samples() {
        return cluster.running().stream()
                .flatMap(node -> scrape(node).lines())
                .filter(line -> !line.startsWith("#"))
                .toList();
    }

    private static List<Double> values(List<String> samples, String metric, String... labels) {
        return samples.stream()
                .filter(line -> line.startsWith(metric + "{")
                        && List.of(labels).stream().allMatch(label -> line.contains(label.replace('\'', '"'))))
                .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' '))))
                .toList();
    }

    private static Set<String> metricsIn(String text) {
        return METRIC.matcher(text)
                .results()
                .map(match -> match.group().replaceAll("_(bucket|sum|count)$", ""))
                .collect(Collectors.toSet());
    }

    private static String fileOf(String path) throws IOException {
        return Files.readString(Checkout.root().resolve(path));
    }

    @Test
    void theRulesAndTheDashboardNameOnlyWhatExistsAndTheManualNamesItAll() {
        eventually(() -> {
            String samples = String.join("\n", samples());
            assertThat(metricsIn(fileOf("docs/monitoring.md"))).containsExactlyInAnyOrderElementsOf(metricsIn(samples));
            for (String queries : List.of(
                    fileOf("monitoring/alerts.yaml"),
                    JSON.readTree(fileOf("monitoring/dashboard.json")).toString())) {
                assertThat(METRIC.matcher(queries).results().map(match -> match.group() + "{"))
                        .hasSizeGreaterThan(20)
                        .allMatch(samples::contains);
            }
        });
    }

    @Test
    void requestsTrafficAndSpaceAreCounted() {
        eventually(() -> {
            List<String> samples = samples();
            String b1 = "node='b1'";
            String put = "operation='PutObject'";
            assertThat(values(samples, "rackweave_s3_requests_total", b1, put, "status='200'"))
                    .containsExactly(1.0);
            assertThat(values(samples, "rackweave_s3_request_duration_seconds_bucket", b1, put, "le='+Inf'"))
                    .containsExactly(1.0);
            assertThat(values(samples, "rackweave_s3_received_bytes_total", b1, put)
                            .getFirst())
                    .isBetween(1.0 * OBJECT_BYTES, 1.01 * OBJECT_BYTES);
            assertThat(values(samples, "rackweave_s3_errors_total", b1, "code='NoSuchBucket'"))
                    .containsExactly(1.0);
            assertThat(values(samples, "rackweave_peer_sent_bytes_total", b1, "purpose='write'", "scope='cross_rack'")
                            .getFirst())
                    .isBetween(1.0 * OBJECT_BYTES, 1.1 * OBJECT_BYTES);
            assertThat(values(samples, "rackweave_disk_used_bytes"))
                    .hasSize(3)
                    .allMatch(bytes -> bytes >= OBJECT_BYTES / 2.0);
            assertThat(values(samples, "rackweave_catalog_leader")).containsExactlyInAnyOrder(0.0, 0.0, 1.0);
            assertThat(values(samples, "rackweave_tolerance_remaining")).containsExactly(1.0, 1.0);
        });
    }

    @Test
    void nothingThatAClientChoosesBecomesALabel() {
        AdminClient admin = cluster.admin("c1");
        admin.send("CHOSEN", "/chosen", "");
        admin.send("GET", "/admin/v1/users/chosen", "");
        assertThatThrownBy(() ->
                        cluster.s3("c1").getObject(get -> get.bucket("chosen").key("chosen")))
                .hasMessageContaining("404");
        eventually(() -> assertThat(scrape("c1"))
                .contains("GET /admin/v1/users/{name}", "Unknown", "GetObject")
                .doesNotContainIgnoringCase("chosen"));
    }

    private String auditText() throws IOException {
        var text = new StringBuilder();
        for (Path file : Trees.files(audit)) text.append(Files.readString(audit.resolve(file)));
        return text.toString();
    }

    /** The fields are given as JSON with single quotes. */
    private void assertAudited(String id, String fields) {
        eventually(() -> {
            List<String> lines = auditText()
                    .lines()
                    .filter(line -> line.contains(id) && line.endsWith("}"))
                    .toList();
            assertThat(lines).hasSize(1);
            JsonNode line = JSON.readTree(lines.getFirst());
            assertThat(line.properties())
                    .containsAll(JSON.readTree(fields.replace('\'', '"')).properties());
        });
    }

    private static String idOf(HttpResponse<String> answer) {
        return answer.headers().firstValue("x-request-id").orElseThrow();
    }

    @Test
    void callsAreAuditedUnderTheIdsThatTheirClientsSawAndWithoutSecrets() throws IOException {
        Map<String, String> customerKey = Sse.CUSTOMER.toWrite();
        String put = cluster.s3("a1")
                .putObject(
                        request -> request.bucket("watched").key("k").overrideConfiguration(Sse.with(customerKey)),
                        RequestBody.fromString("x"))
                .responseMetadata()
                .requestId();
        URI link = new Presigner(cluster.s3Endpoint("a1"), cluster.secrets()).url("GET", "watched", "large");
        var download = link.toURL().openConnection();
        try (var body = download.getInputStream()) {
            assertThat(body.readAllBytes()).hasSize(OBJECT_BYTES);
        }
        AdminClient admin = cluster.admin("a1");
        String created = idOf(admin.send(
                "POST",
                "/admin/v1/users",
                "{\"name\":\"ada\",\"accessKey\":\"ADAKEY\",\"secretKey\":\"the-secret-of-ada\"}"));
        String mistaken = idOf(admin.send("DELETE", "/admin/v1/users/ada/keys/the-secret-of-ada", ""));
        String ticket = admin.post("/admin/v1/buckets/watched/ticket?key=large", "")
                .path("ticket")
                .asText();
        String downloaded = idOf(
                admin.withToken("").send("GET", "/admin/v1/buckets/watched/object?key=large&ticket=" + ticket, ""));
        String scraped = idOf(admin.send("GET", "/metrics", ""));
        String refused =
                idOf(admin.withToken("a-wrong-token").send("POST", "/admin/v1/nodes/b1/drain?dryRun=true", ""));

        assertAudited(
                put,
                "{'node':'a1','type':'s3','client':'127.0.0.1','user':'root','operation':'PutObject','bucket':'watched','key':'k','status':200}");
        assertAudited(download.getHeaderField("x-amz-request-id"), "{'user':'root','key':'large','bytesSent':200000}");
        assertAudited(created, "{'type':'admin','user':'admin','operation':'POST /admin/v1/users','subject':'ada'}");
        assertAudited(refused, "{'path':'/admin/v1/nodes/b1/drain','parameters':{'dryRun':'true'},'status':401}");
        assertAudited(mistaken, "{'path':'/admin/v1/users/ada/keys/…','status':404}");
        assertAudited(downloaded, "{'user':'ticket','parameters':{'key':'large'},'status':200}");
        assertThat(idsInTheLogContext).contains(put, created);
        assertThat(auditText())
                .doesNotContain(
                        scraped,
                        "the-secret-of-ada",
                        "a-wrong-token",
                        ticket,
                        link.getQuery().replaceAll(".*Signature=(\\w+).*", "$1"),
                        customerKey.get("x-amz-server-side-encryption-customer-key"),
                        cluster.secrets().secretKey(),
                        cluster.secrets().adminToken());
    }

    @Test
    void aNodeDoesNotStartWithoutTheAuditLogThatItShouldKeep(@TempDir Path directory) throws IOException {
        Path file = Files.createFile(directory.resolve("file"));
        assertThatThrownBy(() -> EmbeddedCluster.start(config -> config.with(AuditConfig.in(file)), 1))
                .hasMessageContainingAll("audit log", file.toString());
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void lossesShowAndAScrapeAnswersWithoutALeader() {
        cluster.stop(follower());
        eventually(() -> {
            List<String> samples = samples();
            assertThat(values(samples, "rackweave_nodes", "state='down'")).containsExactly(1.0, 1.0);
            assertThat(values(samples, "rackweave_tolerance_remaining", "unit='nodes'"))
                    .containsExactly(0.0);
            assertThat(values(samples, "rackweave_degraded_stripes"))
                    .singleElement()
                    .matches(count -> count > 0);
        });
        cluster.stop(follower());
        eventually(() -> {
            List<String> samples = samples();
            assertThat(values(samples, "rackweave_catalog_leader")).containsExactly(0.0);
            assertThat(values(samples, "rackweave_ready")).containsExactly(0.0);
            assertThat(values(samples, "rackweave_degraded_stripes")).isEmpty();
        });
    }

    private String follower() {
        String leader = cluster.admin(cluster.running().getFirst())
                .status()
                .path("leader")
                .asText();
        return cluster.running().stream()
                .filter(node -> !node.equals(leader))
                .findFirst()
                .orElseThrow();
    }
}
