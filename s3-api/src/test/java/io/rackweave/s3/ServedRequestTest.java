package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.contract.RawResponse;
import io.rackweave.s3.route.BatchEntry;
import io.rackweave.s3.route.Route;
import io.rackweave.s3.route.Router;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;

/** What the server tells its listener. */
class ServedRequestTest extends AccessFixture {
    private ServedRequest reportOf(RawResponse response) throws InterruptedException {
        while (true) {
            ServedRequest next = server.served.poll(30, TimeUnit.SECONDS);
            if (next.id().equals(response.header("x-amz-request-id"))) return next;
        }
    }

    @Test
    void operationsHaveTheNamesThatTheSdkGivesThem() {
        List<Route> routes = Routes.over(server.store.storage());
        List<String> known = Arrays.stream(S3Client.class.getMethods())
                .map(method -> Character.toUpperCase(method.getName().charAt(0))
                        + method.getName().substring(1))
                .toList();
        List<String> names = routes.stream().map(new Router(routes)::nameOf).toList();
        assertThat(names).doesNotHaveDuplicates();
        assertThat(names.stream().filter(name -> !known.contains(name))).containsOnly("AppendObject", "PatchObject");
    }

    @Test
    void aSuccessNamesTheUserTheObjectAndTheBytes() throws InterruptedException {
        ServedRequest put =
                reportOf(expect("200", as("alice", "PUT", "/pics/a%0Ab").body("x".repeat(300_000))));
        assertThat(put.sender().user()).isEqualTo("alice");
        assertThat(List.of(
                        put.operation(), put.subject().bucket(), put.subject().key()))
                .containsExactly("PutObject", "pics", "a\nb");
        assertThat(put.bytesReceived()).isEqualTo(300_000);
        assertThat(put.error()).isNull();

        assertThat(reportOf(as("alice", "GET", "/pics/a%0Ab").send()).bytesSent())
                .isEqualTo(300_000);
        assertThat(reportOf(as("alice", "GET", "/pics/k").send()).bytesSent()).isEqualTo(6);
    }

    @Test
    void aRefusalNamesOnlyWhatWasProven() throws InterruptedException {
        ServedRequest denied = reportOf(expect(DENIED, as("bob", "DELETE", "/pics/k")));
        assertThat(List.of(denied.sender().user(), denied.operation(), denied.status(), denied.error()))
                .containsExactly("bob", "DeleteObject", 403, "AccessDenied");

        ServedRequest forged = reportOf(signedBy("alice", "guess"));
        assertThat(forged.sender().user()).isNull();
        assertThat(List.of(forged.sender().accessKey(), forged.operation(), forged.error()))
                .containsExactly("alice", "GetObject", "SignatureDoesNotMatch");

        ServedRequest swapped = reportOf(signedBy("alice-secret", "alice"));
        assertThat(swapped.error()).isEqualTo("InvalidAccessKeyId");
        assertThat(swapped.toString()).doesNotContain("alice-secret");
    }

    private RawResponse signedBy(String accessKey, String secret) {
        return new RawRequest(new Endpoint(server.endpoint().uri(), accessKey, secret), "GET", "/pics/k").send();
    }

    @Test
    void whatCannotBeParsedIsReportedWithoutItsQuery() throws IOException, InterruptedException {
        ServedRequest bad = reportOf(server.send("BREW /pics/%zz?X-Amz-Signature=abc HTTP/1.1\r\nHost: h\r\n\r\n"));
        assertThat(List.of(bad.operation(), bad.subject().unparsedPath())).containsExactly("Unknown", "/pics/%zz");
        assertThat(reportOf(server.send("not http\r\n\r\n")).status()).isEqualTo(400);
    }

    @Test
    void aBatchNamesEachKeyWithItsOutcome() throws InterruptedException {
        expect(
                "204",
                as("alice", "PUT", "/pics?policy")
                        .body(policy(statement("Deny", "alice", "DeleteObject", "pics/k", ""))));
        String batch = "<Delete><Quiet>true</Quiet><Object><Key>k</Key></Object><Object><Key>j</Key></Object></Delete>";
        assertThat(reportOf(expect("200", as("alice", "POST", "/pics?delete").body(batch)))
                        .subject()
                        .batch())
                .containsExactly(new BatchEntry("k", null, "AccessDenied"), new BatchEntry("j", null, null));
    }

    @Test
    void aFormIsReportedWithTheKeyInItsFields() throws InterruptedException {
        String part = "--cut\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n";
        RawRequest form = as("anonymous", "POST", "/pics")
                .header("content-type", "multipart/form-data; boundary=cut")
                .body(part.formatted("key", "posted") + part.formatted("file", "x") + "--cut--\r\n");
        ServedRequest posted = reportOf(expect(DENIED, form));
        assertThat(List.of(posted.operation(), posted.subject().key())).containsExactly("PostObject", "posted");
    }
}
