package io.rackweave.s3.form;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.policy.Json;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.Utf8;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** What the signer of a form lets a browser send: until when, with which fields, and how large a file. */
final class FormPolicy {
    private static final Set<String> NEED_NO_CONDITION =
            Set.of("policy", "signature", "awsaccesskeyid", "x-amz-signature");

    /** The sizes that a file may have, both included. */
    record Sizes(long min, long max) {
        static final Sizes ANY = new Sizes(0, RequestBody.MAX_PAYLOAD_BYTES);
    }

    private record Requirement(String field, String value, boolean asPrefix, JsonNode written) {
        boolean isMetBy(String actual) {
            if (!asPrefix) return actual.equals(value);
            // Browsers heed the last of a list of types, so a permitted first one must not carry another in.
            String[] values = field.equals("content-type") ? actual.split(",", -1) : new String[] {actual};
            return Stream.of(values).allMatch(each -> (values.length > 1 ? each.strip() : each).startsWith(value));
        }
    }

    private final Instant expiration;
    private final List<Requirement> requirements = new ArrayList<>();
    private Sizes sizes = Sizes.ANY;

    FormPolicy(String base64) {
        JsonNode root = Json.object(decode(base64), S3Error.INVALID_POLICY_DOCUMENT);
        if (root.size() != 2 || !root.path("conditions").isArray())
            throw invalid("A form's policy holds an expiration and a list of conditions.");
        try {
            expiration = Instant.parse(root.path("expiration").asText());
        } catch (DateTimeException e) {
            throw invalid("The expiration must be a time such as 2030-01-31T12:00:00Z.");
        }
        root.path("conditions").forEach(this::add);
    }

    private static String decode(String base64) {
        try {
            String text = Utf8.decode(ByteBuffer.wrap(Base64.getMimeDecoder().decode(base64)));
            if (text == null) throw invalid("The policy is not UTF-8.");
            return text;
        } catch (IllegalArgumentException e) {
            throw invalid("The policy is not in base64.");
        }
    }

    private void add(JsonNode condition) {
        if (condition.isObject() && !condition.isEmpty()) {
            condition.forEachEntry((field, value) -> require(field, value, false, condition));
            return;
        }
        String operator = condition.size() == 3 ? condition.path(0).asText().toLowerCase(Locale.ROOT) : "";
        String second = condition.path(1).asText();
        if (operator.equals("content-length-range")) {
            long min = Numbers.parse(second);
            long max = Numbers.parse(condition.path(2).asText());
            if (min < 0 || max < min) throw invalid("content-length-range takes the least and the greatest size.");
            sizes = new Sizes(/* min= */ Math.max(min, sizes.min()), /* max= */ Math.min(max, sizes.max()));
        } else if ((operator.equals("eq") || operator.equals("starts-with")) && second.startsWith("$")) {
            require(second.substring(1), condition.path(2), operator.equals("starts-with"), condition);
        } else {
            throw invalid(condition + " is not a condition.");
        }
    }

    private void require(String field, JsonNode value, boolean asPrefix, JsonNode condition) {
        if (value.isContainerNode() || value.isNull()) throw invalid(condition + " is not a condition.");
        requirements.add(new Requirement(field.toLowerCase(Locale.ROOT), value.asText(), asPrefix, condition));
    }

    /** Every condition must hold, and every field must have one. Returns what is left to check on the file. */
    Sizes check(Map<String, String> fields, Instant now) {
        if (now.isAfter(expiration)) throw refused("Policy expired.");
        var uncovered = new HashSet<>(fields.keySet());
        uncovered.removeIf(field -> NEED_NO_CONDITION.contains(field) || field.startsWith("x-ignore-"));
        for (Requirement requirement : requirements) {
            if (!requirement.isMetBy(fields.getOrDefault(requirement.field(), ""))) {
                throw refused("Policy Condition failed: " + requirement.written());
            }
            uncovered.remove(requirement.field());
        }
        if (!uncovered.isEmpty()) throw refused("Extra input fields: " + String.join(", ", uncovered));
        return sizes;
    }

    private static S3Exception refused(String reason) {
        return S3Error.ACCESS_DENIED.exception("Invalid according to Policy: " + reason);
    }

    private static S3Exception invalid(String reason) {
        return S3Error.INVALID_POLICY_DOCUMENT.exception(reason);
    }
}
