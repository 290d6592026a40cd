package io.rackweave.s3.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * What a request says of its SigV4 signature, checked for form but not yet for truth.
 *
 * @param lifetime how long a presigned URL is valid; null for a signature in the Authorization header
 */
record SignatureV4(
        String accessKeyId,
        String scope,
        String timestamp,
        Instant time,
        String signedHeaders,
        String payloadHash,
        String signature,
        @Nullable Duration lifetime) {
    static final String ALGORITHM = "AWS4-HMAC-SHA256";
    static final String CONTENT_SHA256 = "x-amz-content-sha256";

    static final String SCOPE_END = "/s3/aws4_request";
    static final Duration MAX_LIFETIME = Duration.ofDays(7);

    static SignatureV4 fromHeader(S3Request request, String authorization) {
        var malformed = S3Error.AUTHORIZATION_HEADER_MALFORMED;
        String credential = field(authorization, "Credential=");
        String signedHeaders = field(authorization, "SignedHeaders=");
        String signature = field(authorization, "Signature=");
        String stated =
                requireNonNullElse(request.header("x-amz-date"), requireNonNullElse(request.header("date"), ""));
        Instant compact = Dates.parseCompact(stated);
        Instant time = compact != null ? compact : Dates.parseHttp(stated);
        if (time == null) throw S3Error.ACCESS_DENIED.exception("A signed request needs a valid x-amz-date or Date.");
        String timestamp = compact != null ? stated : Dates.compact(time);
        String payloadHash = request.header(CONTENT_SHA256);
        if (payloadHash == null)
            throw S3Error.INVALID_REQUEST.exception("A signed request needs " + CONTENT_SHA256 + ".");
        int scope = scopeStart(credential, timestamp, malformed);
        return new SignatureV4(
                credential.substring(0, scope - 1),
                credential.substring(scope),
                timestamp,
                time,
                signedHeaders,
                payloadHash,
                signature,
                null);
    }

    static SignatureV4 fromQuery(S3Request request) {
        var malformed = S3Error.AUTHORIZATION_QUERY_PARAMETERS_ERROR;
        var query = request.query();
        if (!parameter(query, "X-Amz-Algorithm").equals(ALGORITHM)) {
            throw malformed.exception("X-Amz-Algorithm must be " + ALGORITHM + ".");
        }
        String timestamp = parameter(query, "X-Amz-Date");
        Instant time = Dates.parseCompact(timestamp);
        if (time == null) throw malformed.exception("X-Amz-Date must have the form yyyyMMddTHHmmssZ.");
        long seconds = Numbers.parse(parameter(query, "X-Amz-Expires"));
        if (seconds < 0 || seconds > MAX_LIFETIME.toSeconds()) {
            throw malformed.exception("X-Amz-Expires must be from 0 to " + MAX_LIFETIME.toSeconds() + " seconds.");
        }
        String credential = parameter(query, "X-Amz-Credential");
        int scope = scopeStart(credential, timestamp, malformed);
        String payloadHash = requireNonNullElse(
                query.get("X-Amz-Content-Sha256"),
                requireNonNullElse(request.header(CONTENT_SHA256), "UNSIGNED-PAYLOAD"));
        return new SignatureV4(
                credential.substring(0, scope - 1),
                credential.substring(scope),
                timestamp,
                time,
                parameter(query, "X-Amz-SignedHeaders"),
                payloadHash,
                parameter(query, "X-Amz-Signature"),
                Duration.ofSeconds(seconds));
    }

    private static String field(String authorization, String label) {
        int start = authorization.indexOf(label);
        if (start < 0)
            throw S3Error.AUTHORIZATION_HEADER_MALFORMED.exception("The Authorization header lacks " + label);
        int comma = authorization.indexOf(',', start);
        return authorization
                .substring(start + label.length(), comma < 0 ? authorization.length() : comma)
                .strip();
    }

    private static String parameter(Query query, String name) {
        String value = query.getNonEmpty(name);
        if (value == null)
            throw S3Error.AUTHORIZATION_QUERY_PARAMETERS_ERROR.exception("The presigned URL lacks " + name + ".");
        return value;
    }

    /** Any region is accepted. Counted from the end, because an access key id may hold slashes. */
    private static int scopeStart(String credential, String timestamp, S3Error malformed) {
        int region = credential.lastIndexOf('/', credential.length() - SCOPE_END.length() - 1);
        int date = credential.lastIndexOf('/', region - 1) + 1;
        if (!credential.endsWith(SCOPE_END)
                || date < 2
                || region - date != 8
                || !credential.regionMatches(date, timestamp, 0, 8)) {
            throw malformed.exception(
                    "The credential must be KEY/DATE/REGION" + SCOPE_END + ", with the request's date.");
        }
        return date;
    }

    String stringToSign(String canonicalRequest) {
        // Header values have one character per wire byte, and all the rest is ASCII.
        byte[] hash = ChecksumAlgorithm.SHA256.hash(canonicalRequest.getBytes(ISO_8859_1));
        return ALGORITHM + "\n" + timestamp + "\n" + scope + "\n"
                + HexFormat.of().formatHex(hash);
    }
}
