package io.rackweave.it.secure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.config.TlsConfig;
import io.rackweave.server.tls.ServerCertificate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PemFilesTest {
    private Authority authority;
    private TlsConfig files;

    @BeforeEach
    void writeGoodFiles(@TempDir Path directory) throws Exception {
        authority = new Authority();
        files = new TlsConfig(directory.resolve("node.crt"), directory.resolve("node.key"), false);
        authority.issue("EC").writeTo(files);
    }

    private ServerCertificate load() throws IOException {
        return new ServerCertificate(files, InstantSource.system());
    }

    private void assertRefused(Path file, String content, String... message) throws IOException {
        String good = Files.readString(file);
        Files.writeString(file, content);
        assertThatThrownBy(this::load)
                .isInstanceOf(IOException.class)
                .hasMessageContaining(file.toString())
                .hasMessageContainingAll(message);
        Files.writeString(file, good);
    }

    @Test
    void aChainAndATraditionalKeyMayShareOneFile() throws Exception {
        var issued = authority.issue("RSA");
        String all = Authority.pem(issued.keys().getPrivate())
                + Authority.pem(issued.certificate())
                + Authority.pem(authority.certificate);
        assertThat(all).startsWith("-----BEGIN RSA PRIVATE KEY");
        Files.writeString(files.key(), all.replace("\n", "\r\n"));
        files = new TlsConfig(files.key(), files.key(), false);
        assertThat(load().get().isServer()).isTrue();
    }

    @Test
    void eachFaultNamesItsFile() throws Exception {
        String certificate = Files.readString(files.certificate());
        String key = Files.readString(files.key());
        assertRefused(files.certificate(), "", "s3.tls.certificate", "holds no certificate");
        assertRefused(files.certificate(), key, "holds no certificate");
        assertRefused(files.certificate(), certificate.substring(0, 200), "not valid PEM");
        assertRefused(files.certificate(), Authority.pem(authority.certificate) + certificate, "own certificate first");
        assertRefused(
                files.certificate(), Authority.pem(authority.issue("Ed25519").certificate()), "Use RSA or ECDSA");
        assertRefused(files.key(), certificate, "s3.tls.key", "holds no private key");
        assertRefused(files.key(), Authority.pem(authority.issue("RSA").keys().getPrivate()), "is not the key of");
        String locked = "Proc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC," + "0".repeat(32) + "\n\nAAAA\n";
        assertRefused(
                files.key(),
                "-----BEGIN EC PRIVATE KEY-----\n" + locked + "-----END EC PRIVATE KEY-----\n",
                "needs a passphrase");
        Files.delete(files.key());
        assertThatThrownBy(this::load).hasMessageContaining(files.key() + " does not exist");
    }

    @Test
    void aHalfFinishedRenewalLeavesTheOldCertificate() throws Exception {
        ServerCertificate served = load();
        var old = served.get();
        served.reload();
        var renewed = authority.issue("EC");
        Files.writeString(files.certificate(), Authority.pem(renewed.certificate()));
        assertThatThrownBy(served::reload).hasMessageContaining("still served");
        assertThat(served.get()).isSameAs(old);
        renewed.writeTo(files);
        served.reload();
        assertThat(served.get()).isNotSameAs(old);
    }
}
