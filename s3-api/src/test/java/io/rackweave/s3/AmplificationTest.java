package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Small requests that would take much memory. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AmplificationTest {
    @AutoClose
    private final TestServer server;

    AmplificationTest() throws IOException {
        server = new TestServer();
    }

    private static String withHeaders(int count) {
        return "GET / HTTP/1.1\r\n" + "a:\r\n".repeat(count) + "\r\n";
    }

    @Test
    void headersAreLimitedInNumber() throws IOException {
        try (var connection = server.connect()) {
            assertThat(connection.write(withHeaders(500)).read().status()).isEqualTo(403);
            assertThat(connection.write(withHeaders(500)).read().status()).isEqualTo(403);
            assertThat(connection.write(withHeaders(501)).read().outcome())
                    .isEqualTo("400 RequestHeaderSectionTooLarge");
        }
    }

    @Test
    void pipeliningEndsEarlyWhenTheWaitingRequestsHaveManyHeaders() throws IOException {
        try (var connection = server.connect()) {
            // One write that fits one read, so that all of them wait at once.
            connection.write(withHeaders(400).repeat(4));
            assertThat(connection.read().header("connection")).isNull();
            assertThat(connection.read().header("connection")).isNull();
            assertThat(connection.read().header("connection")).isEqualTo("close");
            assertThat(connection.countRest()).isZero();
        }
    }

    @Test
    void aHeaderCannotBeSignedTwice() throws IOException {
        String signed = server.raw("GET", "/").header("big", "x".repeat(8000)).wire();
        assertThat(server.send(signed).status()).isEqualTo(200);
        assertThat(server.send(signed.replace("SignedHeaders=", "SignedHeaders=BIG;"))
                        .outcome())
                .isEqualTo("400 AuthorizationHeaderMalformed");
        String presigned = server.raw("GET", "/").presigned(60, "");
        assertThat(server.send(presigned.replace("SignedHeaders=", "SignedHeaders=host%3B"))
                        .outcome())
                .isEqualTo("400 AuthorizationQueryParametersError");
    }
}
