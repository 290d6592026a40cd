package io.rackweave.s3.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Authenticator;
import io.rackweave.s3.memory.MemoryUsers;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Subresources;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** The input is a request's head. No change to a signed one may be accepted if it asks for something else. */
public final class SignatureFuzzer {
    /** What the requests in the corpus were signed for. */
    private static final Set<String> SIGNED = Set.of(
            "GET bucket/a b/é []",
            "PUT bucket/key [?tagging=, ?versionId=1, x-amz-meta-a=1]",
            "PATCH bucket/key [bytes 0-1/*]");

    private static final Clock CLOCK = Clock.fixed(Instant.parse("2030-01-02T03:04:05Z"), ZoneOffset.UTC);

    private SignatureFuzzer() {}

    public static boolean accepts(byte[] input) {
        var users = new MemoryUsers();
        users.put(new AccessKey("key", "secret", "alice", Policy.EMPTY));
        try {
            S3Request request = Wire.request(new String(input, ISO_8859_1));
            if (new Authenticator(users, CLOCK).authenticate(request).user() == null) return false;
            assertThat(meaning(request)).isIn(SIGNED);
            return true;
        } catch (S3Exception e) {
            Wire.refusal(e);
            return false;
        }
    }

    private static String meaning(S3Request request) {
        var details = new TreeSet<String>();
        for (var parameter : request.query().parameters()) {
            // No operation on an object has list-type, which SigV2 does not sign.
            boolean selects = Subresources.ALL.contains(parameter.name())
                    && !parameter.name().equals("list-type");
            if (selects || parameter.name().equals("versionId"))
                details.add("?" + parameter.name() + "=" + parameter.value());
        }
        for (String header : request.headers().names()) {
            String name = header.toLowerCase(Locale.ROOT);
            boolean ofTheSignature = name.equals("x-amz-date") || name.equals("x-amz-content-sha256");
            if (name.startsWith("x-amz-") && !ofTheSignature) details.add(name + "=" + request.header(name));
        }
        if (request.method().name().equals("PATCH"))
            details.add(request.header("content-range").replaceAll("[ \t]+", " "));
        return request.method() + " " + request.bucket() + "/" + request.key() + " " + details;
    }
}
