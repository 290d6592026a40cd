package io.rackweave.server.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.rackweave.config.TlsConfig;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLException;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.PEMEncryptedKeyPair;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;

/** What the certificate's and the key's files held at one moment. Every failure says which file, and what to do. */
record PemFiles(TlsConfig config, String certificateText, String keyText) {
    private static final int MAX_BYTES = 1 << 20;

    static PemFiles read(TlsConfig config) throws IOException {
        return new PemFiles(config, text("certificate", config.certificate()), text("key", config.key()));
    }

    private static String text(String role, Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return new String(in.readNBytes(MAX_BYTES), ISO_8859_1);
        } catch (NoSuchFileException _) {
            throw fault(role, file, "does not exist. A relative path starts at the config file's directory");
        } catch (AccessDeniedException _) {
            throw fault(role, file, "may not be read by this user. Change its owner or mode");
        } catch (IOException e) {
            throw fault(role, file, "cannot be read: " + e.getMessage());
        }
    }

    SslContext context() throws IOException {
        List<X509Certificate> chain = chain();
        PrivateKey key = key(chain.getFirst());
        try {
            return SslContextBuilder.forServer(key, chain)
                    .protocols("TLSv1.3", "TLSv1.2")
                    .build();
        } catch (SSLException | IllegalArgumentException e) {
            throw certificateFault("cannot be served: " + e.getMessage());
        }
    }

    List<X509Certificate> chain() throws IOException {
        var chain = new ArrayList<X509Certificate>();
        for (Object block : blocks("certificate", config.certificate(), certificateText)) {
            if (block instanceof X509CertificateHolder certificate) {
                try {
                    chain.add(new JcaX509CertificateConverter().getCertificate(certificate));
                } catch (CertificateException e) {
                    throw certificateFault("holds a malformed certificate: " + e.getMessage());
                }
            }
        }
        if (chain.isEmpty()) {
            throw certificateFault("holds no certificate. It needs a PEM block that starts with BEGIN CERTIFICATE");
        }
        return chain;
    }

    private PrivateKey key(X509Certificate certificate) throws IOException {
        String algorithm = certificate.getPublicKey().getAlgorithm();
        String signing = switch (algorithm) {
            case "RSA" -> "SHA256withRSA";
            case "EC" -> "SHA256withECDSA";
            default -> throw certificateFault("is for a key of type " + algorithm + ". Use RSA or ECDSA");
        };
        var encoded = new PKCS8EncodedKeySpec(keyInfo().getEncoded());
        IOException mismatch = keyFault("is not the key of the first certificate in " + config.certificate()
                + ". Put the server's own certificate first");
        try {
            PrivateKey key = KeyFactory.getInstance(algorithm).generatePrivate(encoded);
            var signature = Signature.getInstance(signing);
            signature.initSign(key);
            byte[] signed = signature.sign();
            signature.initVerify(certificate.getPublicKey());
            if (signature.verify(signed)) {
                return key;
            }
        } catch (GeneralSecurityException e) {
            mismatch.initCause(e);
        }
        throw mismatch;
    }

    private PrivateKeyInfo keyInfo() throws IOException {
        for (Object block : blocks("key", config.key(), keyText)) {
            if (block instanceof PrivateKeyInfo key) {
                return key;
            }
            if (block instanceof PEMKeyPair pair) {
                return pair.getPrivateKeyInfo();
            }
            if (block instanceof PEMEncryptedKeyPair || block instanceof PKCS8EncryptedPrivateKeyInfo) {
                throw keyFault("needs a passphrase. Remove that with 'openssl pkey'");
            }
        }
        throw keyFault("holds no private key. It needs a PEM block that starts with BEGIN PRIVATE KEY");
    }

    private static List<Object> blocks(String role, Path file, String text) throws IOException {
        var blocks = new ArrayList<Object>();
        try (var parser = new PEMParser(new StringReader(text))) {
            for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                blocks.add(block);
            }
        } catch (IOException | RuntimeException _) {
            // The parser's message may quote the file, which may be a key.
            throw fault(role, file, "is not valid PEM. It may have been cut short");
        }
        return blocks;
    }

    private IOException certificateFault(String what) {
        return fault("certificate", config.certificate(), what);
    }

    private IOException keyFault(String what) {
        return fault("key", config.key(), what);
    }

    private static IOException fault(String role, Path file, String what) {
        return new IOException("s3.tls." + role + ": " + file + " " + what + ".");
    }

    @Override
    public String toString() {
        return "PemFiles[" + config + "]";
    }
}
