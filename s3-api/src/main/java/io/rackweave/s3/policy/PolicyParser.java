package io.rackweave.s3.policy;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.Utf8;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks a policy's JSON against the grammar, and builds its statements.
 *
 * @param bucket null for a user's policy
 * @param variables whether the policy's version has them
 */
record PolicyParser(@Nullable String bucket, boolean variables) {
    private static final String CURRENT_VERSION = "2012-10-17";
    private static final String FIRST_VERSION = "2008-10-17";
    private static final Set<String> OF_A_STATEMENT = Set.of(
            "Sid",
            "Effect",
            "Principal",
            "NotPrincipal",
            "Action",
            "NotAction",
            "Resource",
            "NotResource",
            "Condition");
    private static final Pattern USER =
            Pattern.compile("arn:aws:iam::(?:([^:*]+):root|[^:*]*:user/(?:[^*/]+/)*+([^*/]+))|([^:*]+)");

    static List<Statement> parse(String json, @Nullable String bucket) {
        if (Utf8.length(json) > Policy.MAX_BYTES) throw Policy.malformed("A policy has at most 20 KiB.");
        JsonNode root = Json.object(json, S3Error.MALFORMED_POLICY);
        allowOnly(root, Set.of("Version", "Id", "ID", "Statement"));
        String version = root.has("Version") ? root.path("Version").asText() : FIRST_VERSION;
        if (!version.equals(CURRENT_VERSION) && !version.equals(FIRST_VERSION)) {
            throw Policy.malformed("Version must be " + CURRENT_VERSION + " or " + FIRST_VERSION + ".");
        }
        var parser = new PolicyParser(bucket, version.equals(CURRENT_VERSION));
        return oneOrMore(root.path("Statement"), "Statement").stream()
                .map(parser::statement)
                .toList();
    }

    private Statement statement(JsonNode node) {
        if (!node.isObject()) throw Policy.malformed("A statement must be a JSON object.");
        allowOnly(node, OF_A_STATEMENT);
        Effect effect = switch (node.path("Effect").asText()) {
            case "Allow" -> Effect.ALLOW;
            case "Deny" -> Effect.DENY;
            default -> throw Policy.malformed("Effect must be Allow or Deny.");
        };
        return new Statement(
                effect,
                principals(node, effect),
                patterns(node, "Action", this::action, true),
                patterns(node, "Resource", this::resource, false),
                conditions(node.path("Condition")));
    }

    private Statement.Principals principals(JsonNode statement, Effect effect) {
        if (bucket == null) {
            if (!statement.has("Principal") && !statement.has("NotPrincipal")) return Statement.Principals.EVERYONE;
            throw Policy.malformed("A user's policy is about that user, and names no Principal.");
        }
        boolean negated = isNegated(statement, "Principal");
        if (negated && effect == Effect.ALLOW) throw Policy.malformed("NotPrincipal goes only with Deny.");
        JsonNode node = statement.path(negated ? "NotPrincipal" : "Principal");
        boolean everyone = node.asText().equals("*");
        if (!everyone && (!node.isObject() || node.isEmpty())) {
            throw Policy.malformed("A principal is \"*\", or an object such as {\"AWS\": \"alice\"}.");
        }
        allowOnly(node, Set.of("AWS", "CanonicalUser", "Service", "Federated"));
        var users = new HashSet<String>();
        for (String kind : List.of("AWS", "CanonicalUser")) {
            for (String name : node.has(kind) ? texts(node.path(kind), kind) : List.<String>of()) {
                if (name.equals("*")) everyone = true;
                else users.add(user(name));
            }
        }
        return new Statement.Principals(everyone, users, negated);
    }

    private static String user(String principal) {
        Matcher parts = USER.matcher(principal);
        if (!parts.matches()) {
            throw Policy.malformed(
                    "The principal " + principal + " is not NAME, arn:aws:iam::NAME:root or arn:aws:iam:::user/NAME.");
        }
        return Stream.of(1, 2, 3)
                .map(parts::group)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow();
    }

    private static Statement.Patterns patterns(
            JsonNode statement, String name, Function<String, Glob> reader, boolean ignoreCase) {
        boolean negated = isNegated(statement, name);
        List<String> texts = texts(statement.path(negated ? "Not" + name : name), name);
        return new Statement.Patterns(texts.stream().map(reader).toList(), ignoreCase, negated);
    }

    private Glob action(String action) {
        if (!action.equals("*") && !Vocabulary.isS3Action(action) && !isOfAnotherService(action, "[\\w-]+:.+", "s3:")) {
            throw Policy.malformed("There is no action " + action + ".");
        }
        return new Glob(action, true, false);
    }

    private Glob resource(String resource) {
        if (resource.startsWith(Question.ARN_PREFIX)) {
            String named = resource.substring(Question.ARN_PREFIX.length()).split("/", 2)[0];
            if (bucket != null && !named.contains("${") && !new Glob(named, true, false).matches(bucket, Facts.NONE)) {
                throw Policy.malformed("The resource " + resource + " is not in the bucket " + bucket + ".");
            }
        } else if (!resource.equals("*") && !isOfAnotherService(resource, "arn:.+", "arn:aws:s3:")) {
            throw Policy.malformed("The resource " + resource + " does not start with " + Question.ARN_PREFIX + ".");
        }
        return new Glob(resource, true, variables);
    }

    /** A user's policy from elsewhere may also speak of other services. Those parts match nothing here. */
    private boolean isOfAnotherService(String name, String form, String ours) {
        return bucket == null
                && name.matches(form)
                && !name.toLowerCase(Locale.ROOT).startsWith(ours);
    }

    private List<Condition> conditions(JsonNode block) {
        if (!block.isMissingNode() && !block.isObject()) throw Policy.malformed("Condition must be a JSON object.");
        var conditions = new ArrayList<Condition>();
        for (var operator : block.properties()) {
            if (!operator.getValue().isObject() || operator.getValue().isEmpty()) {
                throw Policy.malformed(operator.getKey() + " must map condition keys to values.");
            }
            for (var entry : operator.getValue().properties()) {
                conditions.add(new Condition(
                        operator.getKey(), entry.getKey(), texts(entry.getValue(), entry.getKey()), variables));
            }
        }
        return conditions;
    }

    private static boolean isNegated(JsonNode statement, String name) {
        if (statement.has(name) == statement.has("Not" + name)) {
            throw Policy.malformed("A statement needs either " + name + " or Not" + name + ".");
        }
        return !statement.has(name);
    }

    private static List<String> texts(JsonNode node, String name) {
        List<JsonNode> values = oneOrMore(node, name);
        if (values.stream().anyMatch(value -> value.isContainerNode() || value.isNull())) {
            throw Policy.malformed(name + " must be a string or a list of strings.");
        }
        return values.stream().map(JsonNode::asText).toList();
    }

    private static List<JsonNode> oneOrMore(JsonNode node, String name) {
        if (node.isMissingNode() || (node.isArray() && node.isEmpty()))
            throw Policy.malformed(name + " is missing or empty.");
        return node.isArray() ? node.valueStream().toList() : List.of(node);
    }

    private static void allowOnly(JsonNode node, Set<String> names) {
        for (var property : node.properties()) {
            if (!names.contains(property.getKey()))
                throw Policy.malformed("The element " + property.getKey() + " does not belong here.");
        }
    }
}
