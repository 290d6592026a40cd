package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ServerSideEncryption;
import software.amazon.awssdk.services.s3.model.ServerSideEncryptionRule;

/** The admin routes that the console rests on, as any HTTP client sees them. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class BrowseRoutesTest {
    private static final String AWKWARD_KEY = "a b/ü+%2F;?#&=\"\r\n<i>.html";

    @AutoClose
    private final EmbeddedCluster cluster = EmbeddedCluster.start(1);

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final AdminClient admin = cluster.admin("a1");
    private final AdminClient stranger = admin.withToken("");
    private final S3Client s3 = cluster.s3("a1");
    private final URI endpoint =
            URI.create("http://127.0.0.1:" + cluster.node("a1").config().adminPort());

    BrowseRoutesTest() throws IOException {}

    @AfterAll
    void closeClient() {
        http.shutdownNow();
    }

    /** Creates it, and returns its path. */
    private String bucket(String name) {
        assertThat(status("PUT", "/admin/v1/buckets/" + name)).isEqualTo(200);
        return "/admin/v1/buckets/" + name;
    }

    private int status(String method, String path) {
        return admin.send(method, path, "").statusCode();
    }

    private HttpRequest.Builder withToken(String path) {
        return HttpRequest.newBuilder(endpoint.resolve(path))
                .header("Authorization", "Bearer " + cluster.secrets().adminToken());
    }

    private HttpResponse<String> upload(String path, SeededBytes bytes) throws Exception {
        var body = bytes.size() == 0
                ? BodyPublishers.noBody()
                : BodyPublishers.fromPublisher(BodyPublishers.ofInputStream(bytes::open), bytes.size());
        return http.send(
                withToken(path).header("Content-Type", "text/html").PUT(body).build(), BodyHandlers.ofString());
    }

    @Test
    void bytesStreamBothWaysUnderTheBucketsEncryptionAndNeverAsAPage() throws Exception {
        String object = bucket("sealed") + "/object?key=" + UriCodec.encode(AWKWARD_KEY);
        var rule = ServerSideEncryptionRule.builder()
                .applyServerSideEncryptionByDefault(by -> by.sseAlgorithm(ServerSideEncryption.AES256))
                .build();
        s3.putBucketEncryption(put -> put.bucket("sealed").serverSideEncryptionConfiguration(all -> all.rules(rule)));
        for (long size : List.of(0L, 1L, 5_000_001L)) {
            var bytes = new SeededBytes(size, size);
            assertThat(upload(object, bytes).body()).contains("\"size\":" + size);
            bytes.verify(s3, "sealed", AWKWARD_KEY);
            var head = s3.headObject(get -> get.bucket("sealed").key(AWKWARD_KEY));
            assertThat(head.serverSideEncryption()).isEqualTo(ServerSideEncryption.AES256);
            assertThat(head.contentType()).isEqualTo("text/html");

            HttpResponse<InputStream> download = http.send(withToken(object).build(), BodyHandlers.ofInputStream());
            assertThat(download.body()).hasSameContentAs(bytes.open());
            assertThat(download.headers().firstValue("content-type")).hasValue("application/octet-stream");
            assertThat(download.headers().firstValue("x-content-type-options")).hasValue("nosniff");
            assertThat(download.headers().firstValue("content-disposition").orElseThrow())
                    .startsWith("attachment;");
        }
    }

    @Test
    void aRefusedUploadIsToldWhyAndACutOneLeavesTheOldBytes() throws Exception {
        String bucket = bucket("tight");
        var old = new SeededBytes(2, 100);
        upload(bucket + "/object?key=k", old);
        try (var connection = new RawConnection(new Endpoint(endpoint, "", ""))) {
            connection.write(
                    "PUT %s/object?key=k HTTP/1.1\r\nAuthorization: Bearer %s\r\nContent-Length: 10\r\n\r\nhalf"
                            .formatted(bucket, cluster.secrets().adminToken()));
            assertThat(connection.stopSending().countRest()).isZero();
        }
        admin.post(bucket + "/quota?bytes=1MiB", "");
        var large = new SeededBytes(3, 20 << 20);
        assertThat(upload(bucket + "/object?key=k", large).body()).containsIgnoringCase("quota");
        assertThat(upload("/admin/v1/buckets/absent/object?key=k", large).statusCode())
                .isEqualTo(404);
        assertThat(upload(bucket + "/object?key=", old).statusCode()).isEqualTo(400);
        assertThat(upload(bucket + "/object?key=" + "k".repeat(1025), old).statusCode())
                .isEqualTo(400);
        assertThat(status("DELETE", bucket + "/object?key=")).isEqualTo(400);
        assertThat(status("DELETE", bucket)).isEqualTo(409);
        old.verify(s3, "tight", "k");
    }

    @Test
    void pagesJoinUpAndEachVersionCanBeReadLocatedAndDeleted() {
        String bucket = bucket("history");
        admin.post(bucket + "/versioning?status=enabled", "");
        String first = s3.putObject(put -> put.bucket("history").key("b"), RequestBody.fromString("first"))
                .versionId();
        for (String key : List.of("a/1", "a/2", "b", "c/1", "d"))
            admin.send("PUT", bucket + "/object?key=" + key, "later");
        assertThat(admin.send("DELETE", bucket + "/object?key=d", "").body()).contains("\"deleteMarker\":true");

        for (int limit : List.of(1, 2, 3)) {
            assertThat(names(bucket + "/objects?delimiter=/&limit=" + limit))
                    .containsExactlyInAnyOrder("a/", "b", "c/");
            assertThat(names(bucket + "/versions?delimiter=/&limit=" + limit))
                    .containsExactlyInAnyOrder("a/", "b", "b", "c/", "d", "d");
        }
        assertThat(status("GET", bucket + "/objects?limit=0")).isEqualTo(400);
        String version = "key=b&versionId=" + first;
        assertThat(admin.send("GET", bucket + "/object?" + version, "").body()).isEqualTo("first");
        assertThat(status("GET", "/admin/v1/locate?bucket=history&" + version)).isEqualTo(200);
        assertThat(status("DELETE", bucket + "/object?" + version)).isEqualTo(200);
        assertThat(status("GET", "/admin/v1/locate?bucket=history&" + version)).isEqualTo(404);
        assertThat(admin.send("GET", bucket + "/object?key=b", "").body()).isEqualTo("later");
    }

    private List<String> names(String listing) {
        var names = new ArrayList<String>();
        for (String from = ""; ; ) {
            JsonNode page = admin.get(listing + from);
            page.required("prefixes").forEach(prefix -> names.add(prefix.asText()));
            page.required("objects")
                    .forEach(object -> names.add(object.required("key").asText()));
            JsonNode next = page.required("next");
            if (next.isNull()) return names;
            from = "&after=" + next.required("after").asText()
                    + (next.hasNonNull("afterVersion")
                            ? "&afterVersion=" + next.get("afterVersion").asText()
                            : "");
        }
    }

    @Test
    void aShareLinkOpensItsObjectOnTheS3Port() throws Exception {
        String bucket = bucket("shared");
        String key = "?key=" + UriCodec.encode(AWKWARD_KEY);
        admin.send("PUT", bucket + "/object" + key, "for you");
        URI link = URI.create(admin.post(bucket + "/share" + key + "&expires=7d", "")
                .required("url")
                .asText());
        assertThat(link.getPort()).isEqualTo(cluster.s3Endpoint("a1").getPort());
        HttpResponse<String> answer = http.send(HttpRequest.newBuilder(link).build(), BodyHandlers.ofString());
        assertThat(answer.body()).isEqualTo("for you");
        assertThat(answer.headers().firstValue("content-disposition").orElseThrow())
                .startsWith("attachment;");
        for (String wrong :
                List.of("expires=8d", "expires=0", "expires=soon", "endpoint=ftp://x", "endpoint=http://x/y")) {
            assertThat(status("POST", bucket + "/share" + key + "&" + wrong))
                    .as(wrong)
                    .isEqualTo(400);
        }
        assertThat(status("POST", bucket + "/share?key=absent")).isEqualTo(404);
    }

    @Test
    void aTicketDownloadsItsObjectAndDoesNothingElse() {
        String bucket = bucket("tickets");
        for (String key : List.of("mine", "other")) admin.send("PUT", bucket + "/object?key=" + key, key);
        String ticket =
                admin.post(bucket + "/ticket?key=mine", "").required("ticket").asText();
        String mine = bucket + "/object?key=mine&ticket=" + ticket;
        assertThat(stranger.send("GET", mine, "").body()).isEqualTo("mine");
        assertThat(List.of(
                        stranger.send("GET", mine.replace("mine", "other"), ""),
                        stranger.send("GET", mine.replace("tickets", "shared"), ""),
                        stranger.send("GET", mine + "&versionId=null", ""),
                        stranger.send("PUT", mine, "changed"),
                        stranger.send("DELETE", mine, ""),
                        admin.withToken(ticket).send("GET", "/admin/v1/status", "")))
                .allMatch(answer -> answer.statusCode() == 401);
    }

    @Test
    void theCookieOpensOnlyTheConsolesFilesAndASessionCannotRenewItself() throws Exception {
        String setCookie = admin.send("POST", "/admin/v1/sessions", "")
                .headers()
                .firstValue("set-cookie")
                .orElseThrow();
        assertThat(setCookie).contains("HttpOnly", "SameSite=Strict");
        String cookie = setCookie.substring(0, setCookie.indexOf(';'));
        assertThat(withCookie("/console/app/main.js", cookie)).isEqualTo(200);
        assertThat(withCookie("/console/app/..%2Findex.html", cookie)).isEqualTo(404);
        assertThat(withCookie("/admin/v1/status", cookie)).isEqualTo(401);
        assertThat(admin.withToken(cookie.substring(cookie.indexOf('=') + 1))
                        .send("GET", "/admin/v1/status", "")
                        .statusCode())
                .isEqualTo(401);

        AdminClient session = admin.withToken(
                admin.post("/admin/v1/sessions", "").required("session").asText());
        assertThat(session.stateOf("a1")).isEqualTo("up");
        assertThat(session.send("POST", "/admin/v1/sessions", "").statusCode()).isEqualTo(403);
    }

    @Test
    void tooManyCookiesAreToldHowToRecover() throws Exception {
        var request = HttpRequest.newBuilder(endpoint.resolve("/")).header("Cookie", "a=" + "b".repeat(8200));
        HttpResponse<String> answer = http.send(request.build(), BodyHandlers.ofString());
        assertThat(answer.statusCode()).isEqualTo(400);
        assertThat(answer.body()).contains("clear this host's cookies");
    }

    @Test
    void aBucketPolicysDenyHolds() {
        String bucket = bucket("denied");
        admin.send("PUT", bucket + "/object?key=k", "kept");
        s3.putBucketPolicy(put -> put.bucket("denied").policy("""
                {"Version": "2012-10-17", "Statement": [{"Effect": "Deny", "Principal": "*", "Action": "s3:*",
                 "Resource": ["arn:aws:s3:::denied", "arn:aws:s3:::denied/*"]}]}"""));
        assertThat(List.of(
                        status("PUT", bucket + "/object?key=k"),
                        status("GET", bucket + "/object?key=k"),
                        status("DELETE", bucket + "/object?key=k"),
                        status("POST", bucket + "/ticket?key=k"),
                        status("POST", bucket + "/share?key=k"),
                        status("POST", bucket + "/versioning?status=enabled"),
                        status("DELETE", bucket)))
                .containsOnly(403);
        s3.deleteBucketPolicy(delete -> delete.bucket("denied"));
        assertThat(admin.send("GET", bucket + "/object?key=k", "").body()).isEqualTo("kept");
        assertThat(s3.getBucketVersioning(get -> get.bucket("denied")).status()).isNull();
    }

    @Test
    void aNewBucketIsLikeS3sAndCreatingItAgainChangesNothing() {
        String bucket = bucket("twice");
        s3.createBucket(create -> create.bucket("usual"));
        assertThat(s3.getBucketAcl(get -> get.bucket("twice")).grants())
                .isEqualTo(s3.getBucketAcl(get -> get.bucket("usual")).grants());
        s3.putBucketAcl(put -> put.bucket("twice").acl("public-read"));
        assertThat(status("PUT", bucket)).isEqualTo(409);
        assertThat(s3.getBucketAcl(get -> get.bucket("twice")).grants()).hasSize(2);
    }

    @Test
    void aDownloadThatCannotBeginIsAnOrdinaryError() throws Exception {
        String object = bucket("lost") + "/object?key=k";
        List<Path> others = cluster.chunkFiles("a1");
        upload(object, new SeededBytes(5, 2 << 20));
        for (Path chunk : cluster.chunkFiles("a1")) {
            if (!others.contains(chunk) && Files.size(chunk) > 1 << 20) Files.write(chunk, new byte[0]);
        }
        var answer = admin.send("GET", object, "");
        assertThat(answer.statusCode()).isEqualTo(503);
        assertThat(answer.headers().firstValue("x-request-id")).isPresent();
        assertThat(status("DELETE", object)).isEqualTo(200);
    }

    private int withCookie(String path, String cookie) throws Exception {
        var request = HttpRequest.newBuilder(endpoint.resolve(path)).header("Cookie", cookie);
        return http.send(request.build(), BodyHandlers.discarding()).statusCode();
    }

    @Test
    void aScrubsDryRunCountsAndStartsNothing() {
        bucket("scrubbed");
        new SeededBytes(4, 1 << 20).put(s3, "scrubbed", "k");
        assertThat(admin.post("/admin/v1/scrub?dryRun=true", "")
                        .required("bytesTotal")
                        .asLong())
                .isGreaterThanOrEqualTo(1 << 20);
        assertThat(admin.get("/admin/v1/jobs").toString()).doesNotContain("scrub");
    }
}
