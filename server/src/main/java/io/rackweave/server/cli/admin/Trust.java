package io.rackweave.server.cli.admin;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** Trusts an operator's own certificate authority in place of the JDK's. */
final class Trust {
    private Trust() {}

    static SSLContext in(Path pemFile) throws IOException {
        if (!Files.isReadable(pemFile)) {
            throw new IOException("--ca-file: " + pemFile + " does not exist or may not be read.");
        }
        var noCertificate = new IOException("--ca-file: " + pemFile + " holds no certificate in PEM.");
        try (InputStream in = Files.newInputStream(pemFile)) {
            var store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (Certificate authority : CertificateFactory.getInstance("X.509").generateCertificates(in)) {
                store.setCertificateEntry("authority-" + store.size(), authority);
            }
            if (store.size() > 0) {
                var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
                trust.init(store);
                var context = SSLContext.getInstance("TLS");
                context.init(null, trust.getTrustManagers(), null);
                return context;
            }
        } catch (GeneralSecurityException e) {
            noCertificate.initCause(e);
        }
        throw noCertificate;
    }
}
