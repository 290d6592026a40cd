package io.rackweave.s3.auth;

import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Checks a request's signature and says who sent it. */
public final class Authenticator {
    private static final Duration MAX_SKEW = Duration.ofMinutes(15);
    private static final int MAX_CACHED_KEYS = 4096;

    private record Derivation(String secret, String scope) {}

    private final Credentials credentials;
    private final Clock clock;
    private final Map<Derivation, SigningKey> signingKeys = new ConcurrentHashMap<>();

    public Authenticator(Credentials credentials, Clock clock) {
        this.credentials = credentials;
        this.clock = clock;
    }

    /** Once a presigned URL is verified, the {@code x-amz-} parameters in its query become the request's headers. */
    public Caller authenticate(S3Request request) {
        var legacy = SignatureV2.of(request);
        if (legacy != null) return authenticate(request, legacy);
        var signature = signatureOf(request);
        if (signature == null) return Caller.ANONYMOUS;
        checkTime(signature);
        var caller = credentials.verify(
                signature.accessKeyId(),
                key -> new Caller(key, new ChunkSignatures(verify(request, signature, key), signature)));
        return admit(request, caller, signature.lifetime() != null);
    }

    private Caller authenticate(S3Request request, SignatureV2 signature) {
        if (!signature.presigned()) checkSkew(signature.time());
        else if (clock.instant().isAfter(signature.time()))
            throw S3Error.ACCESS_DENIED.exception("Request has expired");
        var caller = credentials.verify(signature.accessKeyId(), key -> {
            signature.verify(request, key.secret());
            return new Caller(key, null);
        });
        return admit(request, caller, signature.presigned());
    }

    private static Caller admit(S3Request request, Caller caller, boolean presigned) {
        if (presigned) PresignedHeaders.restore(request);
        if (request.hasHeader("x-amz-security-token")) throw S3Error.INVALID_TOKEN.exception();
        return caller;
    }

    private static @Nullable SignatureV4 signatureOf(S3Request request) {
        String header = request.header("authorization");
        var query = request.query();
        boolean presigned =
                query.has("X-Amz-Algorithm") || query.has("X-Amz-Credential") || query.has("X-Amz-Signature");
        if (header == null) return presigned ? SignatureV4.fromQuery(request) : null;
        if (presigned) throw S3Error.INVALID_ARGUMENT.exception("Sign either the query or the headers, not both.");
        if (!header.startsWith(SignatureV4.ALGORITHM + " ")) {
            throw S3Error.INVALID_ARGUMENT.exception("The authorization type must be " + SignatureV4.ALGORITHM + ".");
        }
        return SignatureV4.fromHeader(request, header);
    }

    private void checkTime(SignatureV4 signature) {
        Duration lifetime = signature.lifetime();
        if (lifetime == null) {
            checkSkew(signature.time());
            return;
        }
        Duration age = Duration.between(signature.time(), clock.instant());
        if (age.compareTo(lifetime) > 0) throw S3Error.ACCESS_DENIED.exception("Request has expired");
        if (age.negated().compareTo(MAX_SKEW) > 0) throw S3Error.ACCESS_DENIED.exception("Request is not valid yet");
    }

    private void checkSkew(Instant signed) {
        Instant now = clock.instant();
        if (Duration.between(signed, now).abs().compareTo(MAX_SKEW) <= 0) return;
        throw S3Error.REQUEST_TIME_TOO_SKEWED
                .exception()
                .detail("RequestTime", Dates.compact(signed))
                .detail("ServerTime", Dates.xml(now));
    }

    private SigningKey verify(S3Request request, SignatureV4 signature, AccessKey key) {
        var derivation = new Derivation(key.secret(), signature.scope());
        var cached = signingKeys.get(derivation);
        var signingKey = cached != null ? cached : new SigningKey(key.secret(), signature.scope());
        String canonicalRequest = CanonicalRequest.of(request, signature);
        String stringToSign = signature.stringToSign(canonicalRequest);
        if (!signingKey.signed(stringToSign, signature.signature())) {
            throw S3Error.SIGNATURE_DOES_NOT_MATCH
                    .exception()
                    .detail("StringToSign", stringToSign)
                    .detail("CanonicalRequest", canonicalRequest);
        }
        // Only now, so that nobody without the secret can push others' keys out.
        if (cached == null) {
            if (signingKeys.size() >= MAX_CACHED_KEYS) signingKeys.clear();
            signingKeys.put(derivation, signingKey);
        }
        return signingKey;
    }
}
