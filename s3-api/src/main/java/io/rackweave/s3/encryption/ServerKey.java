package io.rackweave.s3.encryption;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.store.ContentKey;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * SSE-S3 or SSE-KMS.
 *
 * @param kmsId as the client wrote it; null for SSE-S3
 */
record ServerKey(@Nullable String kmsId) implements Encryption {
    static final String HEADER = "x-amz-server-side-encryption";
    static final String KMS_ID_HEADER = HEADER + "-aws-kms-key-id";

    private static final String AES256 = "AES256";
    private static final String KMS = "aws:kms";

    /** A name, {@code alias/NAME}, or an ARN that ends in either, in {@code key/NAME} or in {@code :NAME}. */
    private static final Pattern KMS_ID =
            Pattern.compile("(?:arn:[\\w:-]{1,128}:)?(?:key/|alias/)?([A-Za-z0-9][\\w.-]{0,127})");

    static boolean isAskedFor(S3Request request) {
        return request.hasHeader(HEADER) || request.hasHeader(KMS_ID_HEADER);
    }

    /** {@code fallback} gives the key where SSE-KMS is asked for without one. */
    static ServerKey of(@Nullable String algorithm, @Nullable String kmsId, @Nullable ServerKey fallback) {
        if ("aws:kms:dsse".equals(algorithm))
            throw S3Error.NOT_IMPLEMENTED.exception("Dual-layer encryption is not implemented.");
        if (!KMS.equals(algorithm)) {
            if (kmsId != null)
                throw S3Error.INVALID_ARGUMENT.exception("A KMS key id needs the algorithm " + KMS + ".");
            if (AES256.equals(algorithm)) return new ServerKey(null);
            throw S3Error.INVALID_ARGUMENT.exception("The encryption algorithm must be " + AES256 + " or " + KMS + ".");
        }
        if (kmsId == null) {
            if (fallback != null && fallback.kmsId != null) return fallback;
            throw S3Error.INVALID_ARGUMENT.exception(
                    KMS + " needs the name of a key, unless the bucket's default encryption has one.");
        }
        if (!KMS_ID.matcher(kmsId).matches())
            throw S3Error.INVALID_ARGUMENT.exception("The KMS key id is neither a key's name nor an ARN.");
        return new ServerKey(kmsId);
    }

    static ServerKey ofAttribute(String stored) {
        return new ServerKey(stored.equals(AES256) ? null : stored.substring(KMS.length() + 1));
    }

    String toAttribute() {
        return kmsId == null ? AES256 : KMS + ":" + kmsId;
    }

    String algorithm() {
        return kmsId == null ? AES256 : KMS;
    }

    @Override
    public ContentKey key() {
        if (kmsId == null) return new ContentKey.Managed();
        return new ContentKey.Named(kmsId.substring(Math.max(kmsId.lastIndexOf(':'), kmsId.lastIndexOf('/')) + 1));
    }

    @Override
    public Map<String, String> attributes(String objectKey) {
        return Map.of(ATTRIBUTE, toAttribute());
    }

    @Override
    public S3Response describe(S3Response response) {
        return response.header(HEADER, algorithm()).header(KMS_ID_HEADER, kmsId);
    }
}
