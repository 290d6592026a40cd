package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BadInputTest {
    private TestServer server;

    @BeforeEach
    void start() throws IOException {
        server = new TestServer();
        server.raw("PUT", "/bucket/k").body("old").send();
    }

    @AfterEach
    void nothingHasChanged() {
        assertThat(server.raw("GET", "/bucket/k").send().body()).isEqualTo("old");
        server.close();
    }

    @Test
    void anErrorIsPlainXmlWithItsRequestId() {
        var response = server.raw("GET", "/bucket/%3Cb%3E%01").send();
        assertThat(response.header("content-type")).isEqualTo("application/xml");
        assertThat(response.body()).contains("?>\n<Error><Code>NoSuchKey</Code><Message>", "<Key>&lt;b&gt;?</Key>");
        assertThat(response.all("RequestId")).containsExactly(response.header("x-amz-request-id"));
    }

    @Test
    void whatIsNotHttpIsRefusedAndTheConnectionClosed() throws IOException {
        var outcomes = Map.of(
                "nonsense\r\n\r\n",
                "400 BadRequest",
                "PUT /bucket/k HTTP/1.1\r\nContent-Length: -1\r\n\r\n",
                "400 BadRequest",
                "PUT /bucket/k HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
                "400 BadRequest",
                "PUT /bucket/k HTTP/1.1\r\nContent-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
                "400 BadRequest",
                "PUT /bucket/k HTTP/1.1\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n",
                "501 NotImplemented",
                "GET /" + "a".repeat(20_000) + " HTTP/1.1\r\n\r\n",
                "400 RequestHeaderSectionTooLarge",
                "GET / HTTP/1.1\r\n" + "a: b\r\n".repeat(9000) + "\r\n",
                "400 RequestHeaderSectionTooLarge",
                server.raw("POST", "/bucket?delete")
                                .header("transfer-encoding", "chunked")
                                .head() + "zz\r\n",
                "400 IncompleteBody");
        for (var expected : outcomes.entrySet()) {
            try (var connection = server.connect()) {
                assertThat(connection.write(expected.getKey()).read().outcome())
                        .as("%.90s", expected.getKey())
                        .isEqualTo(expected.getValue());
                assertThat(connection.countRest()).isZero();
            }
        }
    }

    @Test
    void aUriMustBePercentEncodedUtf8() throws IOException {
        for (String uri : List.of(
                "/bucket/%",
                "/bucket/%zz",
                "/bucket/%FF",
                "/bucket/%C0%AF",
                "/bucket/a%00",
                "/bucket?prefix=%ED%A0%80",
                "//k",
                "*")) {
            assertThat(server.send("GET " + uri + " HTTP/1.1\r\n\r\n").outcome())
                    .as(uri)
                    .isEqualTo("400 InvalidURI");
        }
    }

    @Test
    void xmlWithEntitiesOrBeyondItsLimitsIsRefused() {
        String delete = "<Object><Key>k</Key></Object>";
        for (String xml : List.of(
                "",
                "<Delete>" + delete,
                "<Other>" + delete + "</Other>",
                "<Delete>" + delete + "</Delete><Delete/>",
                "<Delete>" + delete + "<a>\u00FF</a></Delete>",
                "<Delete><Object><Key>&e;</Key></Object></Delete>",
                "<Delete><Object><Key>a</Key><Key>k</Key></Object></Delete>",
                "<!DOCTYPE Delete [<!ENTITY e \"k\">]><Delete><Object><Key>&e;</Key></Object></Delete>",
                "<Delete>" + delete + "<a>".repeat(16) + "</a>".repeat(16) + "</Delete>",
                "<Delete>" + delete + "<a/>".repeat(60_000) + "</Delete>")) {
            assertThat(server.raw("POST", "/bucket?delete").body(xml).send().outcome())
                    .as("%.90s", xml)
                    .isEqualTo("400 MalformedXML");
        }
        var large = server.raw("POST", "/bucket?delete");
        assertThat(large.header("content-length", "5000000").send().outcome())
                .isEqualTo("400 MaxMessageLengthExceeded");
        String head = large.header("content-length")
                .header("transfer-encoding", "chunked")
                .head();
        assertThat(large.send(head + "500000\r\n" + " ".repeat(5 << 20)).outcome())
                .isEqualTo("400 MaxMessageLengthExceeded");
    }

    @Test
    void aSubresourceThatIsNotBuiltIsNeverAPlainRequest() {
        for (String subresource : List.of("torrent", "restore", "renameObject", "website")) {
            for (String method : List.of("GET", "PUT", "DELETE")) {
                assertThat(server.raw(method, "/bucket/k?" + subresource)
                                .body("new")
                                .send()
                                .outcome())
                        .isEqualTo("501 NotImplemented");
            }
        }
        assertThat(server.raw("PUT", "/bucket?replication").send().outcome()).isEqualTo("501 NotImplemented");
        assertThat(server.raw("DELETE", "/bucket?website").send().outcome()).isEqualTo("501 NotImplemented");
        assertThat(server.raw("DELETE", "/bucket/k?tagging&acl").send().outcome())
                .isEqualTo("400 InvalidArgument");
        assertThat(server.raw("POST", "/bucket/k").send().outcome()).isEqualTo("405 MethodNotAllowed");
    }

    @Test
    void aHeaderThatAsksForWhatIsNotBuiltIsNeverIgnored() {
        Map.of(
                        "x-amz-mfa",
                        "serial 123456",
                        "x-amz-server-side-encryption",
                        "aws:kms:dsse",
                        "content-range",
                        "bytes 0-2/3")
                .forEach((name, value) -> assertThat(server.raw("PUT", "/bucket/k")
                                .header(name, value)
                                .body("new")
                                .send()
                                .outcome())
                        .as(name)
                        .isEqualTo("501 NotImplemented"));
        assertThat(server.raw("PUT", "/bucket/private")
                        .header("x-amz-acl", "private")
                        .body("")
                        .send()
                        .status())
                .isEqualTo(200);
    }
}
