package io.rackweave.s3.policy;

import io.rackweave.s3.protocol.Numbers;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A condition operator without its qualifiers.
 *
 * @param negated holds for a value that matches none of the policy's
 */
record Comparison(Kind kind, IntPredicate order, boolean negated) {
    /** How the policy's values are read. */
    enum Kind {
        EXACT,
        ANY_CASE,
        LIKE,
        NUMBER,
        DATE,
        BOOLEAN,
        ADDRESS
    }

    /** One of the policy's values, ready to be tried against a request's. */
    @FunctionalInterface
    interface Test extends BiPredicate<String, Facts> {}

    private static final Pattern NUMBER = Pattern.compile("-?\\d{1,20}(\\.\\d{1,20})?");
    private static final Pattern ORDERED =
            Pattern.compile("(Numeric|Date)(?:(Not)?Equals|(Less|Greater)Than(Equals)?)");

    static Comparison named(String name) {
        return switch (name) {
            case "StringEquals", "BinaryEquals" -> equality(Kind.EXACT, false);
            case "StringNotEquals" -> equality(Kind.EXACT, true);
            case "StringEqualsIgnoreCase" -> equality(Kind.ANY_CASE, false);
            case "StringNotEqualsIgnoreCase" -> equality(Kind.ANY_CASE, true);
            case "StringLike", "ArnLike", "ArnEquals" -> equality(Kind.LIKE, false);
            case "StringNotLike", "ArnNotLike", "ArnNotEquals" -> equality(Kind.LIKE, true);
            case "Bool", "Null" -> equality(Kind.BOOLEAN, false);
            case "IpAddress" -> equality(Kind.ADDRESS, false);
            case "NotIpAddress" -> equality(Kind.ADDRESS, true);
            default -> ordered(name);
        };
    }

    private static Comparison equality(Kind kind, boolean negated) {
        return new Comparison(kind, sign -> sign == 0, negated);
    }

    private static Comparison ordered(String name) {
        Matcher parts = ORDERED.matcher(name);
        if (!parts.matches()) throw Policy.malformed("There is no condition operator " + name + ".");
        Kind kind = parts.group(1).equals("Date") ? Kind.DATE : Kind.NUMBER;
        if (parts.group(3) == null) return equality(kind, parts.group(2) != null);
        int wanted = parts.group(3).equals("Less") ? -1 : 1;
        boolean orEqual = parts.group(4) != null;
        return new Comparison(kind, sign -> Integer.signum(sign) == wanted || (orEqual && sign == 0), false);
    }

    Test against(String value, boolean variables) {
        return switch (kind) {
            case EXACT, ANY_CASE, LIKE -> {
                var glob = new Glob(value, kind == Kind.LIKE, variables);
                yield (actual, facts) -> glob.matches(actual, facts, kind == Kind.ANY_CASE);
            }
            case NUMBER -> comparing(Comparison::number, value, "a number");
            case DATE -> comparing(Comparison::date, value, "a date");
            case BOOLEAN -> comparing(Comparison::truth, value, "true or false");
            case ADDRESS -> {
                AddressRange range = AddressRange.parse(value);
                if (range == null) throw Policy.malformed(value + " is not an IP address or a range of them.");
                yield (actual, _) -> range.contains(actual);
            }
        };
    }

    private <T extends Comparable<T>> Test comparing(
            Function<String, Optional<T>> reader, String value, String expected) {
        T bound = reader.apply(value).orElseThrow(() -> Policy.malformed(value + " is not " + expected + "."));
        return (actual, _) -> reader.apply(actual)
                .filter(found -> order.test(found.compareTo(bound)))
                .isPresent();
    }

    private static Optional<BigDecimal> number(String text) {
        return Optional.of(text).filter(NUMBER.asMatchPredicate()).map(BigDecimal::new);
    }

    private static Optional<Boolean> truth(String text) {
        return Optional.of(text)
                .filter(word -> word.equalsIgnoreCase("true") || word.equalsIgnoreCase("false"))
                .map(Boolean::valueOf);
    }

    private static Optional<Instant> date(String text) {
        try {
            long seconds = Numbers.parse(text);
            if (seconds >= 0) return Optional.of(Instant.ofEpochSecond(seconds));
            return Optional.of(OffsetDateTime.parse(text.contains("T") ? text : text + "T00:00Z")
                    .toInstant());
        } catch (DateTimeException e) {
            return Optional.empty();
        }
    }
}
