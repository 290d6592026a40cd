package io.rackweave.s3.policy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A policy's text, with its wildcards and variables. What a variable stands for is never taken for a wildcard. */
final class Glob {
    private static final int ANY_RUN = -1;
    private static final int ANY_ONE = -2;
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{\\s*+(\\$|[^},$]++)(?:,\\s*+'([^']*+)'\\s*+)?}");

    private sealed interface Piece {}

    @SuppressWarnings("ArrayRecordComponent") // Never compared, and never handed out.
    private record Fixed(int[] symbols) implements Piece {}

    private record Variable(String key, @Nullable String fallback) implements Piece {}

    private final List<Piece> pieces = new ArrayList<>();

    /** With {@code wildcards} false, a star and a question mark stand for themselves. */
    Glob(String text, boolean wildcards, boolean variables) {
        int done = 0;
        for (Matcher found = VARIABLE.matcher(text); variables && found.find(); done = found.end()) {
            pieces.add(fixed(text.substring(done, found.start()), wildcards));
            String name = found.group(1).strip();
            boolean escape = name.equals("*") || name.equals("?") || name.equals("$");
            pieces.add(escape ? fixed(name, false) : new Variable(Vocabulary.conditionKey(name), found.group(2)));
        }
        pieces.add(fixed(text.substring(done), wildcards));
    }

    private static Fixed fixed(String text, boolean wildcards) {
        return new Fixed(text.codePoints()
                .map(c -> wildcards && c == '*' ? ANY_RUN : wildcards && c == '?' ? ANY_ONE : c)
                .toArray());
    }

    boolean matches(String text, Facts facts) {
        return matches(text, facts, false);
    }

    /** False if a variable has no value. */
    boolean matches(String text, Facts facts, boolean ignoreCase) {
        IntStream.Builder pattern = IntStream.builder();
        long literalChars = 0;
        for (Piece piece : pieces) {
            switch (piece) {
                case Fixed(int[] symbols) -> {
                    if (pieces.size() == 1) return matches(symbols, text, ignoreCase);
                    Arrays.stream(symbols).forEach(pattern);
                }
                case Variable variable -> {
                    List<String> values = facts.valuesOf(variable.key());
                    String value = values.size() == 1 ? values.getFirst() : variable.fallback();
                    if (value == null) return false;
                    // A pattern that outgrows the text cannot match, and one variable may be repeated at will.
                    literalChars += value.length();
                    if (literalChars > text.length()) return false;
                    value.codePoints().forEach(pattern);
                }
            }
        }
        return matches(pattern.build().toArray(), text, ignoreCase);
    }

    /** Goes back only to the latest star, so no pattern takes exponential time as it could in a regular expression. */
    private static boolean matches(int[] pattern, String text, boolean ignoreCase) {
        int next = 0;
        int afterStar = -1;
        int resumeAt = 0;
        int at = 0;
        while (at < text.length()) {
            int c = text.codePointAt(at);
            if (next < pattern.length && pattern[next] == ANY_RUN) {
                afterStar = ++next;
                if (afterStar == pattern.length) return true;
                resumeAt = at;
            } else if (next < pattern.length && fits(pattern[next], c, ignoreCase)) {
                next++;
                at += Character.charCount(c);
            } else if (afterStar >= 0) {
                next = afterStar;
                resumeAt += Character.charCount(text.codePointAt(resumeAt));
                at = resumeAt;
            } else {
                return false;
            }
        }
        while (next < pattern.length && pattern[next] == ANY_RUN) next++;
        return next == pattern.length;
    }

    private static boolean fits(int symbol, int c, boolean ignoreCase) {
        return symbol == c
                || symbol == ANY_ONE
                || (ignoreCase && Character.toLowerCase(symbol) == Character.toLowerCase(c));
    }
}
