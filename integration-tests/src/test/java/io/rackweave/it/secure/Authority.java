package io.rackweave.it.secure;

import io.rackweave.config.TlsConfig;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A certificate authority that lives as long as a test. */
final class Authority {
    private static final X500Name NAME = new X500Name("CN=Rackweave test authority");

    /** A certificate for 127.0.0.1. */
    record Issued(X509Certificate certificate, KeyPair keys) {
        void writeTo(TlsConfig files) throws IOException {
            Files.writeString(files.certificate(), pem(certificate));
            Files.writeString(files.key(), pem(new JcaPKCS8Generator(keys.getPrivate(), null)));
        }
    }

    private final KeyPair keys = newKeys("EC");
    final X509Certificate certificate;

    Authority() throws Exception {
        certificate = sign(draft(NAME, keys)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(true))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign)));
    }

    Issued issue(String algorithm) throws Exception {
        KeyPair own = newKeys(algorithm);
        var loopback = new GeneralNames(new GeneralName(GeneralName.iPAddress, "127.0.0.1"));
        return new Issued(
                sign(draft(new X500Name("CN=node"), own)
                        .addExtension(Extension.subjectAlternativeName, false, loopback)),
                own);
    }

    TrustManager[] trustManagers() {
        try {
            var store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            store.setCertificateEntry("authority", certificate);
            var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init(store);
            return factory.getTrustManagers();
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A new one each time, so that no session is resumed. */
    SSLContext clientContext() throws GeneralSecurityException {
        var context = SSLContext.getInstance("TLS");
        context.init(null, trustManagers(), null);
        return context;
    }

    static String pem(Object block) throws IOException {
        var text = new StringWriter();
        try (var writer = new JcaPEMWriter(text)) {
            writer.writeObject(block);
        }
        return text.toString();
    }

    private static KeyPair newKeys(String algorithm) throws GeneralSecurityException {
        var generator = KeyPairGenerator.getInstance(algorithm);
        generator.initialize(
                switch (algorithm) {
                    case "RSA" -> 2048;
                    case "EC" -> 256;
                    default -> 255;
                });
        return generator.generateKeyPair();
    }

    private X509v3CertificateBuilder draft(X500Name subject, KeyPair own) throws Exception {
        Instant now = Instant.now();
        var ids = new JcaX509ExtensionUtils();
        return new JcaX509v3CertificateBuilder(
                        NAME,
                        new BigInteger(63, new SecureRandom()),
                        Date.from(now.minusSeconds(60)),
                        Date.from(now.plus(Duration.ofDays(1))),
                        subject,
                        own.getPublic())
                .addExtension(Extension.subjectKeyIdentifier, false, ids.createSubjectKeyIdentifier(own.getPublic()))
                .addExtension(
                        Extension.authorityKeyIdentifier, false, ids.createAuthorityKeyIdentifier(keys.getPublic()));
    }

    private X509Certificate sign(X509v3CertificateBuilder draft) throws Exception {
        return new JcaX509CertificateConverter()
                .getCertificate(draft.build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate())));
    }
}
