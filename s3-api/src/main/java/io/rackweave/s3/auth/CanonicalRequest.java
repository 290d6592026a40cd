package io.rackweave.s3.auth;

import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpMethod;
import io.netty.util.AsciiString;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.UriCodec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.TreeSet;

/** The text that a SigV4 signature covers. */
final class CanonicalRequest {
    private static final Comparator<Query.Parameter> ORDER =
            Comparator.comparing(Query.Parameter::name).thenComparing(Query.Parameter::value);

    /** Unsigned, it would let a URL that was meant for a few bytes change any others. */
    private static final String PATCH_RANGE = "content-range";

    private CanonicalRequest() {}

    static String of(S3Request request, SignatureV4 signature) {
        var signedHeaders = Arrays.asList(signature.signedHeaders().split(";", -1));
        requireDistinct(signedHeaders, signature);
        requireAllSigned(request, signedHeaders);
        if (signature.lifetime() != null
                && request.method().equals(HttpMethod.PATCH)
                && !signedHeaders.contains(PATCH_RANGE)) {
            throw notSigned(PATCH_RANGE);
        }
        var text = new StringBuilder(512).append(request.method().name()).append('\n');
        text.append(UriCodec.encodePath(request.path())).append('\n');
        appendQuery(text, request.query());
        for (String name : signedHeaders) {
            appendCollapsed(text.append(name).append(':'), requireNonNullElse(request.header(name), ""));
        }
        return text.append('\n')
                .append(signature.signedHeaders())
                .append('\n')
                .append(signature.payloadHash())
                .toString();
    }

    /** Each mention copies the header's value, so 32 KiB of request could otherwise become 128 MiB of text. */
    private static void requireDistinct(List<String> signedHeaders, SignatureV4 signature) {
        var seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        for (String name : signedHeaders) {
            if (seen.add(name)) continue;
            var malformed = signature.lifetime() == null
                    ? S3Error.AUTHORIZATION_HEADER_MALFORMED
                    : S3Error.AUTHORIZATION_QUERY_PARAMETERS_ERROR;
            throw malformed.exception("The signed headers name " + name + " twice.");
        }
    }

    /** Otherwise whoever holds a presigned URL could turn an upload into a copy, or set its ACL. */
    private static void requireAllSigned(S3Request request, List<String> signedHeaders) {
        if (!signedHeaders.contains("host")) throw notSigned("host");
        for (var headers = request.headers().iteratorCharSequence(); headers.hasNext(); ) {
            CharSequence header = headers.next().getKey();
            if (!AsciiString.regionMatchesAscii(header, true, 0, "x-amz-", 0, 6)) continue;
            String name = header.toString().toLowerCase(Locale.ROOT);
            if (!signedHeaders.contains(name) && !name.equals(SignatureV4.CONTENT_SHA256)) throw notSigned(name);
        }
    }

    private static S3Exception notSigned(String header) {
        return S3Error.ACCESS_DENIED
                .exception("The header " + header + " must be signed.")
                .detail("HeadersNotSigned", header);
    }

    private static void appendQuery(StringBuilder text, Query query) {
        var encoded = new ArrayList<Query.Parameter>();
        for (var parameter : query.parameters()) {
            if (parameter.name().equals("X-Amz-Signature")) continue;
            encoded.add(new Query.Parameter(UriCodec.encode(parameter.name()), UriCodec.encode(parameter.value())));
        }
        encoded.sort(ORDER);
        String separator = "";
        for (var parameter : encoded) {
            text.append(separator).append(parameter.name()).append('=').append(parameter.value());
            separator = "&";
        }
        text.append('\n');
    }

    private static void appendCollapsed(StringBuilder text, String value) {
        boolean hasRuns = value.contains("  ") || value.indexOf('\t') >= 0;
        text.append(hasRuns ? value.replaceAll("[ \t]+", " ") : value).append('\n');
    }
}
