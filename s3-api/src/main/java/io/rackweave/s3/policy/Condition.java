package io.rackweave.s3.policy;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One operator, one key and the values listed for it. */
final class Condition {
    private static final Pattern OPERATOR =
            Pattern.compile("(ForAllValues:|ForAnyValue:)?(.*?)(IfExists)?", Pattern.DOTALL);

    private final String key;
    private final List<String> values;
    private final Comparison comparison;
    private final List<Comparison.Test> tests;
    private final boolean asksForAbsence;
    private final boolean everyValue;
    private final boolean holdsIfAbsent;

    Condition(String operator, String key, List<String> values, boolean variables) {
        Matcher parts = OPERATOR.matcher(operator);
        if (!parts.matches() || (parts.group(2).equals("Null") && parts.group(3) != null)) {
            throw Policy.malformed("There is no condition operator " + operator + ".");
        }
        this.key = Vocabulary.conditionKey(key);
        this.values = values;
        comparison = Comparison.named(parts.group(2));
        tests = values.stream()
                .map(value -> comparison.against(value, variables))
                .toList();
        asksForAbsence = parts.group(2).equals("Null");
        everyValue =
                parts.group(1) == null ? comparison.negated() : parts.group(1).equals("ForAllValues:");
        holdsIfAbsent = everyValue || parts.group(3) != null;
    }

    boolean holds(Facts facts) {
        List<String> actual = facts.valuesOf(key);
        if (asksForAbsence) return accepts(Boolean.toString(actual.isEmpty()), facts);
        if (actual.isEmpty()) return holdsIfAbsent;
        Predicate<String> accepted = value -> accepts(value, facts);
        return everyValue ? actual.stream().allMatch(accepted) : actual.stream().anyMatch(accepted);
    }

    private boolean accepts(String actual, Facts facts) {
        return tests.stream().anyMatch(test -> test.test(actual, facts)) != comparison.negated();
    }

    /** Whether only named callers or networks can meet it, which makes a grant to everyone not public. */
    boolean pinsCaller() {
        if (holdsIfAbsent || asksForAbsence || comparison.negated()) return false;
        if (comparison.kind() == Comparison.Kind.ADDRESS) {
            return key.equals("aws:sourceip")
                    && values.stream()
                            .noneMatch(value ->
                                    requireNonNull(AddressRange.parse(value)).isBroad());
        }
        return Vocabulary.identifiesCaller(key)
                && values.stream()
                        .noneMatch(value -> value.contains("*") || value.contains("?") || value.contains("${"));
    }
}
