package io.rackweave.s3.listing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.Utf8;
import java.nio.ByteBuffer;
import java.util.Base64;

/** The last key of a page in URL-safe base64, which passes through any client without escaping. */
final class ContinuationToken {
    private ContinuationToken() {}

    static String after(String key) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(key.getBytes(UTF_8));
    }

    static String keyOf(String token) {
        String key;
        try {
            key = Utf8.decode(ByteBuffer.wrap(Base64.getUrlDecoder().decode(token)));
        } catch (IllegalArgumentException e) {
            key = null;
        }
        if (key == null)
            throw S3Error.INVALID_ARGUMENT.exception("The continuation token is not one that this server gave.");
        return key;
    }
}
