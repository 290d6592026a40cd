package io.rackweave.it.secure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.S3Config;
import io.rackweave.config.TlsConfig;
import io.rackweave.server.cli.admin.AdminCommand;
import io.rackweave.testing.EmbeddedCluster;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.cert.Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** Certificates, and the admin port over TLS. */
interface HttpsChecks extends SecuredFixture {
    private Certificate shownAt(int port) throws Exception {
        try (var socket =
                (SSLSocket) authority().clientContext().getSocketFactory().createSocket("127.0.0.1", port)) {
            return socket.getSession().getPeerCertificates()[0];
        }
    }

    /** What {@code rackweave admin} prints, or why it fails. */
    private static String admin(EmbeddedCluster cluster, String scheme, String... arguments) {
        var out = new StringWriter();
        var line = new ArrayList<>(List.of(
                "--endpoint",
                scheme + "://127.0.0.1:" + (cluster.s3Endpoint("a1").getPort() + 1)));
        line.addAll(List.of(arguments));
        var environment = new HashMap<>(cluster.secrets().environment());
        environment.put("RACKWEAVE_NEXT_CLUSTER_SECRET", "next");
        new CommandLine(new AdminCommand(environment))
                .setOut(new PrintWriter(out))
                .setExecutionExceptionHandler((failure, _, _) -> {
                    out.write(failure.getMessage());
                    return 1;
                })
                .execute(line.toArray(String[]::new));
        return out.toString();
    }

    @Test
    default void bothPortsShowARenewedCertificate() throws Exception {
        int port = endpoint("https").getPort();
        var renewed = authority().issue("RSA");
        renewed.writeTo(cluster().config().s3().tls().orElseThrow());
        await().atMost(Duration.ofMinutes(1)).until(() -> shownAt(port).equals(renewed.certificate()));
        assertThat(shownAt(port + 1)).isEqualTo(renewed.certificate());
    }

    @Test
    default void theKeyCommandsWorkOverHttps() {
        String ca = "--ca-file=" + authorityFile();
        assertThat(admin(cluster(), "https", "key")).contains("Give --ca-file");
        assertThat(admin(cluster(), "https", "key", "--ca-file=absent.crt")).contains("absent.crt does not exist");
        assertThat(admin(cluster(), "https", ca, "key", "create", "by-command")).contains("Made the key by-command");
        assertThat(admin(cluster(), "https", ca, "key", "rotate-master", "--next-secret"))
                .contains("Two cluster secrets");
        assertThat(admin(cluster(), "https", ca, "key", "rotate-master"))
                .startsWith("Master key")
                .doesNotContain("Two");
        assertThat(admin(cluster(), "http", "key", "list"))
                .contains("by-command")
                .doesNotContain("rackweave/");
    }

    @Test
    default void withoutAllowHttpAPlainClientIsToldToUseHttps() throws Exception {
        TlsConfig shared = cluster().config().s3().tls().orElseThrow();
        var s3 = new S3Config(
                Duration.ofDays(1),
                false,
                List.of(),
                Optional.of(new TlsConfig(shared.certificate(), shared.key(), false)));
        try (var strict = EmbeddedCluster.start(config -> config.with(s3), 1);
                var http = HttpClient.newBuilder()
                        .sslContext(authority().clientContext())
                        .build()) {
            assertThatThrownBy(() -> strict.s3("a1").listBuckets()).hasMessageContaining("This port speaks HTTPS");
            assertThat(admin(strict, "http", "status")).contains("This port speaks HTTPS");
            assertThat(strict.admin("a1").isReady()).isTrue();
            var anonymous = HttpRequest.newBuilder(
                            URI.create("https://" + strict.s3Endpoint("a1").getAuthority() + "/absent"))
                    .build();
            assertThat(http.send(anonymous, HttpResponse.BodyHandlers.ofString())
                            .body())
                    .contains("NoSuchBucket");
        }
    }

    @Test
    default void aClientThatSendsAllOfARefusedBodyOverTlsStillGetsTheError() throws Exception {
        try (var socket = authority()
                .clientContext()
                .getSocketFactory()
                .createSocket("127.0.0.1", endpoint("https").getPort())) {
            int length = 20 << 20;
            socket.getOutputStream()
                    .write(("PUT /absent/k HTTP/1.1\r\nContent-Length: " + length + "\r\n\r\n").getBytes(UTF_8));
            socket.getOutputStream().write(new byte[length]);
            assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
                    .isEqualTo("HTTP/1.1 404");
        }
    }
}
