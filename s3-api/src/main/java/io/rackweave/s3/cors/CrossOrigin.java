package io.rackweave.s3.cors;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.store.Bucket;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Tells a browser what a bucket's CORS rules allow. They never allow a request itself: that is still authorised. */
public final class CrossOrigin {
    private static final String ORIGIN = "origin";
    private static final String METHOD = "access-control-request-method";

    private CrossOrigin() {}

    public static boolean isFromAPage(S3Request request) {
        return request.hasHeader(ORIGIN);
    }

    /** Answers OPTIONS, which browsers never sign. */
    public static S3Response preflight(S3Request request, Supplier<Bucket> bucket) {
        if (!request.hasHeader(ORIGIN) || !request.hasHeader(METHOD)) {
            throw S3Error.BAD_REQUEST.exception("OPTIONS needs the headers Origin and Access-Control-Request-Method.");
        }
        var response = S3Response.ok();
        if (grant(response, request, bucket.get())) return response;
        throw S3Error.ACCESS_FORBIDDEN.exception();
    }

    /** Adds the headers of the first rule that allows the request, and says whether there was one. */
    public static boolean grant(S3Response response, S3Request request, Bucket bucket) {
        if (!BucketCors.hasRules(bucket)) return false;
        // Also without an origin, or a cache would serve the bare answer to a page.
        response.header("Vary", "Origin, Access-Control-Request-Headers, Access-Control-Request-Method");
        String origin = request.header(ORIGIN);
        if (origin == null) return false;
        String method =
                requireNonNullElse(request.header(METHOD), request.method().name());
        List<String> headers = Stream.of(requireNonNullElse(request.header("access-control-request-headers"), "")
                        .split(",", -1))
                .map(header -> header.strip().toLowerCase(Locale.ROOT))
                .filter(header -> !header.isEmpty())
                .toList();
        Optional<CorsRule> rule = BucketCors.rulesOf(bucket).stream()
                .filter(candidate -> candidate.allows(origin, method, headers))
                .findFirst();
        rule.ifPresent(found -> found.grant(response, origin, headers));
        return rule.isPresent();
    }
}
