package io.rackweave.s3.encryption;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.store.ContentKey;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** SSE-C. What is stored recognises the key, but is of no use in decrypting. */
record CustomerKey(ContentKey.Customer key) implements Encryption {
    /** How the names of the three headers start, for the request's own object and for the source of a copy. */
    static final String OWN = "x-amz-server-side-encryption-customer-";

    static final String SOURCE = "x-amz-copy-source-server-side-encryption-customer-";

    private static final String STORED_PREFIX = "customer:";
    private static final String ALGORITHM = "AES256";
    private static final String HMAC = "HmacSHA256";
    private static final int KEY_BYTES = 32;
    private static final int MD5_DIGITS = 32;

    /** Null if the request has none of the headers. No error quotes one. */
    static @Nullable CustomerKey in(S3Request request, String prefix) {
        // Constants, so that no request pays for joining the names.
        boolean own = prefix.equals(OWN);
        String algorithm = request.header(own ? OWN + "algorithm" : SOURCE + "algorithm");
        String key = request.header(own ? OWN + "key" : SOURCE + "key");
        String md5 = request.header(own ? OWN + "key-md5" : SOURCE + "key-md5");
        if (algorithm == null && key == null && md5 == null) return null;
        if (!request.arrival().confidential()) {
            throw S3Error.INVALID_ARGUMENT.exception(
                    "A customer's key must be sent over HTTPS. Behind a proxy that ends TLS, set s3.sse-c-over-http.");
        }
        if (algorithm == null || key == null || md5 == null) {
            throw S3Error.INVALID_ARGUMENT.exception(
                    "Send all of %salgorithm, %<skey and %<skey-MD5.".formatted(prefix));
        }
        if (!algorithm.equals(ALGORITHM)) throw S3Error.INVALID_ENCRYPTION_ALGORITHM.exception();
        var parsed = new CustomerKey(new ContentKey.Customer(new SecretKeySpec(decode(key, prefix), HMAC)));
        if (!parsed.md5().equals(md5))
            throw S3Error.INVALID_ARGUMENT.exception(prefix + "key-MD5 is not the MD5 of the key.");
        return parsed;
    }

    private static byte[] decode(String key, String prefix) {
        var malformed =
                S3Error.INVALID_ARGUMENT.exception(prefix + "key must be the base64 of " + KEY_BYTES + " bytes.");
        try {
            byte[] bytes = Base64.getDecoder().decode(key);
            if (bytes.length == KEY_BYTES) return bytes;
        } catch (IllegalArgumentException _) {
            throw malformed;
        }
        throw malformed;
    }

    static boolean isAttribute(@Nullable String stored) {
        return stored != null && stored.startsWith(STORED_PREFIX);
    }

    boolean opens(String objectKey, String stored) {
        return MessageDigest.isEqual(fingerprint(objectKey).getBytes(UTF_8), stored.getBytes(UTF_8));
    }

    /** It covers the object's name, so that the catalog does not show which objects share a key. */
    private String fingerprint(String objectKey) {
        return STORED_PREFIX + hash("fingerprint", objectKey);
    }

    @Override
    public Map<String, String> attributes(String objectKey) {
        return Map.of(ATTRIBUTE, fingerprint(objectKey));
    }

    /** Listings show ETags to those without the key, and an MD5 would confirm a guess at the bytes. */
    @Override
    public String etag(String plain) {
        return hash("etag", plain) + plain.substring(MD5_DIGITS);
    }

    @Override
    public S3Response describe(S3Response response) {
        return response.header(OWN + "algorithm", ALGORITHM).header(OWN + "key-MD5", md5());
    }

    private String md5() {
        return Base64.getEncoder()
                .encodeToString(ChecksumAlgorithm.MD5.hash(key.secret().getEncoded()));
    }

    private String hash(String purpose, String text) {
        try {
            var mac = Mac.getInstance(HMAC);
            mac.init(key.secret());
            return HexFormat.of().formatHex(mac.doFinal((purpose + text).getBytes(UTF_8)), 0, MD5_DIGITS / 2);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK lacks " + HMAC, e);
        }
    }
}
