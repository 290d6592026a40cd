package io.rackweave.s3.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.rackweave.s3.policy.Effect;
import io.rackweave.s3.policy.Facts;
import io.rackweave.s3.policy.Json;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.policy.Question;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** The input is a policy. It decides as its statements do one by one, with any Deny winning. */
public final class PolicyFuzzer {
    private static final String OBJECT = Question.ARN_PREFIX + "bucket/home/alice/é";

    private PolicyFuzzer() {}

    public static boolean accepts(byte[] input) {
        String json = new String(input, UTF_8);
        boolean ofUser = accepts(json, Policy::ofUser, false);
        return accepts(json, text -> Policy.ofBucket("bucket", text), true) || ofUser;
    }

    private static boolean accepts(String json, Function<String, Policy> parser, boolean shared) {
        Policy policy;
        try {
            policy = parser.apply(json);
        } catch (S3Exception e) {
            assertThat(Wire.refusal(e)).isEqualTo("MalformedPolicy");
            return false;
        }
        List<Policy> parts = statementsOf(json).stream().map(parser).toList();
        for (Question question : questions(json)) {
            List<Effect> effects =
                    parts.stream().map(part -> part.decide(question)).toList();
            Effect expected = effects.contains(Effect.DENY)
                    ? Effect.DENY
                    : effects.contains(Effect.ALLOW) ? Effect.ALLOW : Effect.NONE;
            assertThat(policy.decide(question)).isEqualTo(expected);
            if (expected == Effect.ALLOW)
                assertThat(policy.mightAllow(question.user(), question.action()))
                        .isTrue();
        }
        if (shared && policy.decide(new Question(null, "s3:GetObject", OBJECT, Facts.NONE)) == Effect.ALLOW) {
            assertThat(policy.isPublic())
                    .as("a policy that lets an unknown caller in is public")
                    .isTrue();
        }
        return true;
    }

    /** Each as a policy of its own. */
    private static List<String> statementsOf(String json) {
        var root = (ObjectNode) Json.object(json, S3Error.MALFORMED_POLICY);
        JsonNode statements = root.path("Statement");
        if (!statements.isArray()) return List.of(json);
        return statements
                .valueStream()
                .map(statement -> root.set("Statement", statement).toString())
                .toList();
    }

    /** A request's values are a client's text too, so some come from the input. */
    private static List<Question> questions(String json) {
        List<String> quoted = Arrays.asList(json.split("\"", -1));
        List<Facts> facts = List.of(
                Facts.NONE,
                _ -> List.of("alice"),
                _ -> List.of("10.1.2.3", "7", "true", "2030-01-01T00:00:00Z"),
                _ -> quoted.subList(Math.max(0, quoted.size() - 6), quoted.size()));
        var questions = new ArrayList<Question>();
        for (Facts known : facts) {
            questions.add(new Question(null, "s3:GetObject", OBJECT, known));
            questions.add(new Question("alice", "s3:PutObject", OBJECT, known));
            questions.add(new Question("bob", "s3:ListBucket", Question.ARN_PREFIX + "bucket", known));
        }
        return questions;
    }
}
