package io.rackweave.s3.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** The key that SigV4 derives from a secret for one day and region. Thread-safe. */
final class SigningKey {
    private static final String HMAC = "HmacSHA256";

    private final Mac prototype;

    /** The scope is as in {@code 20130524/us-east-1/s3/aws4_request}. */
    SigningKey(String secret, String scope) {
        byte[] key = ("AWS4" + secret).getBytes(UTF_8);
        for (String step : scope.split("/", -1)) key = mac(key).doFinal(step.getBytes(UTF_8));
        prototype = mac(key);
        // Hashes the key's first block now, once, instead of in every clone.
        prototype.update(new byte[0]);
    }

    /** Compares in constant time. */
    boolean signed(String stringToSign, String signature) {
        return MessageDigest.isEqual(sign(stringToSign).getBytes(UTF_8), signature.getBytes(UTF_8));
    }

    String sign(String stringToSign) {
        try {
            return HexFormat.of().formatHex(((Mac) prototype.clone()).doFinal(stringToSign.getBytes(UTF_8)));
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("This JDK cannot clone " + HMAC, e);
        }
    }

    private static Mac mac(byte[] key) {
        try {
            var mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(key, HMAC));
            return mac;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK lacks " + HMAC, e);
        }
    }
}
