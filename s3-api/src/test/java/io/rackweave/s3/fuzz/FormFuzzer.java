package io.rackweave.s3.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.form.Form;
import io.rackweave.s3.memory.MemoryUsers;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Response;
import java.time.Instant;
import java.util.Base64;

/** The input is taken as a form, as a form's file, and as a policy that the key's owner has signed. */
public final class FormFuzzer {
    private static final String HEAD =
            "POST /bucket HTTP/1.1\r\nhost: host\r\ncontent-type: multipart/form-data; boundary=bb\r\n\r\n";
    private static final String END = "--bb--\r\n";
    private static final String STORED = "stored ";
    private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");

    private FormFuzzer() {}

    public static boolean accepts(byte[] input) {
        String text = new String(input, ISO_8859_1);
        if (!text.contains("\r\n--bb")) {
            assertThat(outcome(part("key", "k") + part("file", text) + END)).isEqualTo(STORED + "k " + text);
        }
        boolean asPolicy = outcome(signedWith(input)).startsWith(STORED);
        return outcome(text).startsWith(STORED) || asPolicy;
    }

    private static String part(String name, String value) {
        return "--bb\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value + "\r\n";
    }

    private static String signedWith(byte[] policy) {
        String encoded = Base64.getEncoder().encodeToString(policy);
        String signature =
                Base64.getEncoder().encodeToString(Digests.hmac("HmacSHA1", "secret".getBytes(ISO_8859_1), encoded));
        return part("key", "k")
                + part("AWSAccessKeyId", "key")
                + part("policy", encoded)
                + part("signature", signature)
                + part("file", "12345")
                + END;
    }

    /** It must not depend on how the bytes arrive. */
    private static String outcome(String form) {
        String whole = outcome(form, Integer.MAX_VALUE);
        assertThat(outcome(form, Wire.awkwardSize(form))).isEqualTo(whole);
        return whole;
    }

    private static String outcome(String body, int pieceBytes) {
        var users = new MemoryUsers();
        users.put(new AccessKey("key", "secret", "alice", Policy.EMPTY));
        try (var wire = new Wire(body, pieceBytes)) {
            try (var form = new Form(Wire.request(HEAD), wire)) {
                form.readFields(users);
                var file = form.file(NOW);
                var put = form.asPut();
                assertThat(put.headers().names())
                        .noneMatch(name -> name.startsWith("x-amz-copy") || name.startsWith("x-amz-write"));
                String stored = Wire.drain(file);
                assertThat(form.answer(put, S3Response.ok().etag("etag")).statusCode())
                        .isIn(200, 201, 204, 303);
                return STORED + put.key() + " " + stored;
            } catch (S3Exception e) {
                return Wire.refusal(e);
            }
        }
    }
}
