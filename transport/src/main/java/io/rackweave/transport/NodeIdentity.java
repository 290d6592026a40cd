package io.rackweave.transport;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.rackweave.config.NodeId;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.ECPoint;
import java.security.spec.ECPrivateKeySpec;
import java.security.spec.ECPublicKeySpec;
import java.time.Instant;
import java.util.Date;
import java.util.Locale;
import javax.net.ssl.SSLException;
import org.bouncycastle.asn1.ASN1String;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.math.ec.FixedPointCombMultiplier;
import org.bouncycastle.math.ec.custom.sec.SecP256R1Curve;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/**
 * A node's proof that it knows the cluster secret: a fresh key, certified by an authority whose key every node derives
 * from that secret. A node's transports share one.
 */
public final class NodeIdentity {
    private static final byte[] SALT = "rackweave peer authority 1".getBytes(StandardCharsets.US_ASCII);

    private static final Instant NO_EXPIRY = Instant.parse("9999-12-31T23:59:59Z");

    private final NodeId node;
    private final SslContext client;
    private final SslContext server;

    public NodeIdentity(NodeId node, String clusterSecret) {
        this(node, clusterSecret, OpenSsl.isAvailable() ? SslProvider.OPENSSL : SslProvider.JDK);
    }

    NodeIdentity(NodeId node, String clusterSecret, SslProvider provider) {
        if (clusterSecret.isEmpty()) throw new IllegalArgumentException("the cluster secret is empty");
        this.node = node;
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair own = generator.generateKeyPair();
            KeyPair authority = deriveAuthority(clusterSecret, ((ECPublicKey) own.getPublic()).getParams());
            X509Certificate certificate = issue(node, own.getPublic(), authority.getPrivate());
            var trust = new ClusterTrust(authority.getPublic());
            client = SslContextBuilder.forClient()
                    .sslProvider(provider)
                    .protocols("TLSv1.3")
                    .keyManager(own.getPrivate(), certificate)
                    .trustManager(trust)
                    // The handshake compares node ids instead of host names.
                    .endpointIdentificationAlgorithm(null)
                    .build();
            server = SslContextBuilder.forServer(own.getPrivate(), certificate)
                    .sslProvider(provider)
                    .protocols("TLSv1.3")
                    .trustManager(trust)
                    .clientAuth(ClientAuth.REQUIRE)
                    .build();
        } catch (GeneralSecurityException | OperatorCreationException | SSLException e) {
            throw new IllegalStateException("this JVM cannot do TLS 1.3 with P-256 keys", e);
        }
    }

    public NodeId node() {
        return node;
    }

    SslHandler newHandler(ByteBufAllocator allocator, boolean dialling) {
        return (dialling ? client : server).newHandler(allocator);
    }

    /** The node at the other end of a finished handshake. */
    static NodeId peerOf(SslHandler tls) throws SSLException {
        X500Name subject = X500Name.getInstance(
                ((X509Certificate) tls.engine().getSession().getPeerCertificates()[0])
                        .getSubjectX500Principal()
                        .getEncoded());
        return new NodeId(
                ((ASN1String) subject.getRDNs(BCStyle.CN)[0].getFirst().getValue()).getString());
    }

    private static KeyPair deriveAuthority(String secret, ECParameterSpec curve) throws GeneralSecurityException {
        byte[] stretched = SecretStretching.stretch(secret, SALT);
        BigInteger scalar = new BigInteger(1, stretched)
                .mod(curve.getOrder().subtract(BigInteger.ONE))
                .add(BigInteger.ONE);
        // The JDK has no call that gives the public key of a private one.
        var base = new SecP256R1Curve()
                .createPoint(
                        curve.getGenerator().getAffineX(), curve.getGenerator().getAffineY());
        var product = new FixedPointCombMultiplier().multiply(base, scalar).normalize();
        var point = new ECPoint(
                product.getAffineXCoord().toBigInteger(),
                product.getAffineYCoord().toBigInteger());
        KeyFactory keys = KeyFactory.getInstance("EC");
        return new KeyPair(
                keys.generatePublic(new ECPublicKeySpec(point, curve)),
                keys.generatePrivate(new ECPrivateKeySpec(scalar, curve)));
    }

    static X509Certificate issue(NodeId node, PublicKey key, PrivateKey authority)
            throws OperatorCreationException, CertificateException {
        var certificate = new X509v3CertificateBuilder(
                name("Rackweave cluster"),
                new BigInteger(64, new SecureRandom()).add(BigInteger.ONE),
                Date.from(Instant.EPOCH),
                Date.from(NO_EXPIRY),
                Locale.ROOT,
                name(node.value()),
                SubjectPublicKeyInfo.getInstance(key.getEncoded()));
        return new JcaX509CertificateConverter()
                .getCertificate(certificate.build(new JcaContentSignerBuilder("SHA256withECDSA").build(authority)));
    }

    private static X500Name name(String commonName) {
        return new X500NameBuilder()
                .addRDN(BCStyle.CN, new DERUTF8String(commonName))
                .build();
    }
}
