package io.rackweave.s3.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Subresources;
import io.rackweave.s3.protocol.Utf8;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.Base64;
import java.util.Comparator;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * What a request says of its SigV2 signature. AWS has retired it, but boto3 still presigns with it.
 *
 * @param date the line that is signed in the date's place
 * @param time when the request was signed, or for a presigned URL when it expires
 */
record SignatureV2(String accessKeyId, String signature, String date, Instant time, boolean presigned) {
    private static final String SCHEME = "AWS ";
    private static final String HMAC = "HmacSHA1";

    /** The parameters that are signed, with those that select an operation. */
    private static final Set<String> ARGUMENTS = Set.of(
            "partNumber",
            "versionId",
            "response-cache-control",
            "response-content-disposition",
            "response-content-encoding",
            "response-content-language",
            "response-content-type",
            "response-expires");

    /** Null if the request is not signed this way. */
    static @Nullable SignatureV2 of(S3Request request) {
        String header = request.header("authorization");
        boolean presigned = request.query().has("AWSAccessKeyId");
        if (!presigned && (header == null || !header.startsWith(SCHEME))) return null;
        if ((presigned && header != null) || request.query().has("X-Amz-Signature")) {
            throw S3Error.INVALID_ARGUMENT.exception("A request can have only one signature.");
        }
        return header == null ? fromQuery(request.query()) : fromHeader(request, header);
    }

    private static SignatureV2 fromHeader(S3Request request, String header) {
        int colon = header.lastIndexOf(':');
        if (colon <= SCHEME.length())
            throw S3Error.INVALID_ARGUMENT.exception("The Authorization header must be AWS KEY:SIGNATURE.");
        String amzDate = request.header("x-amz-date");
        String date = requireNonNullElse(request.header("date"), "");
        Instant time = Dates.parseHttp(amzDate != null ? amzDate : date);
        if (time == null || time.isBefore(Instant.EPOCH))
            throw S3Error.ACCESS_DENIED.exception("A signed request needs a valid x-amz-date or Date.");
        return new SignatureV2(
                header.substring(SCHEME.length(), colon),
                header.substring(colon + 1),
                amzDate != null ? "" : date,
                time,
                false);
    }

    private static SignatureV2 fromQuery(Query query) {
        String signature = query.getOrEmpty("Signature");
        String expires = query.getOrEmpty("Expires");
        long seconds = Numbers.parse(expires);
        if (signature.isEmpty() || seconds < 0) {
            throw S3Error.ACCESS_DENIED.exception(
                    "A presigned URL needs AWSAccessKeyId, Signature and Expires in seconds since 1970.");
        }
        var time = Instant.ofEpochSecond(Math.min(seconds, Instant.MAX.getEpochSecond()));
        // Decoding has made a space of any plus that the client left unescaped.
        return new SignatureV2(query.getOrEmpty("AWSAccessKeyId"), signature.replace(' ', '+'), expires, time, true);
    }

    void verify(S3Request request, String secret) {
        if (presigned && request.method().equals(HttpMethod.PATCH)) {
            throw S3Error.ACCESS_DENIED.exception("Presign a PATCH with SigV4, since SigV2 cannot sign Content-Range.");
        }
        String start = signedHeaders(request);
        String resource = request.arrival().resource();
        String arguments = signedArguments(request.query());
        String text = start + resource + arguments;
        // boto3 signs a bucket's path with a closing slash that it does not send.
        boolean slashless = request.key().isEmpty() && !resource.endsWith("/");
        if (signs(text, secret) || (slashless && signs(start + resource + "/" + arguments, secret))) return;
        throw S3Error.SIGNATURE_DOES_NOT_MATCH.exception().detail("StringToSign", text);
    }

    private String signedHeaders(S3Request request) {
        var amz = new TreeMap<String, String>();
        for (var header : request.headers()) {
            String name = header.getKey().toLowerCase(Locale.ROOT);
            if (name.startsWith("x-amz-")) amz.merge(name, header.getValue(), (a, b) -> a + "," + b);
        }
        for (var parameter : request.query().parameters()) {
            // These become headers, so they must be signed as headers.
            String name = parameter.name().toLowerCase(Locale.ROOT);
            if (presigned && name.startsWith("x-amz-")) amz.put(name, Utf8.toHeaderValue(parameter.value()));
        }
        var text = new StringBuilder(request.method().name()).append('\n');
        text.append(requireNonNullElse(request.header("content-md5"), "")).append('\n');
        text.append(requireNonNullElse(request.header("content-type"), "")).append('\n');
        text.append(date).append('\n');
        amz.forEach((name, value) -> text.append(name).append(':').append(value).append('\n'));
        return text.toString();
    }

    /** Also the subresources that are newer than SigV2, or a URL for an upload could be used to set a retention. */
    private static String signedArguments(Query query) {
        var signed = new StringJoiner("&", "?", "").setEmptyValue("");
        query.parameters().stream()
                .filter(parameter -> isSigned(parameter.name()))
                .sorted(Comparator.comparing(Query.Parameter::name))
                .map(parameter -> parameter.value().isEmpty()
                        ? parameter.name()
                        : parameter.name() + "=" + Utf8.toHeaderValue(parameter.value()))
                .forEach(signed::add);
        return signed.toString();
    }

    private static boolean isSigned(String name) {
        return ARGUMENTS.contains(name) || (Subresources.ALL.contains(name) && !name.equals("list-type"));
    }

    private boolean signs(String text, String secret) {
        // The text has one character per wire byte.
        return matches(signature, text.getBytes(ISO_8859_1), secret);
    }

    /** Compares in constant time. */
    static boolean matches(String signature, byte[] signed, String secret) {
        try {
            var mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(secret.getBytes(UTF_8), HMAC));
            byte[] expected = Base64.getEncoder().encode(mac.doFinal(signed));
            return MessageDigest.isEqual(expected, signature.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK lacks " + HMAC, e);
        }
    }
}
