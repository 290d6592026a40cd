package io.rackweave.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A config that cannot be used. The message is meant for the operator as it is: where, why, and the fix. */
public final class ConfigException extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int KEPT_AT_EACH_END = 300;
    private static final Pattern UNSEEN = Pattern.compile("[\\p{C}\\p{Z}&&[^ ]]");

    private final String advice;

    ConfigException(String where, String cause, String fix) {
        super(printable(where) + ": " + printable(cause) + ". " + printable(fix) + ".");
        advice = printable(cause) + ". " + printable(fix) + ".";
    }

    /** The cause and the fix without the place, for a config that the operator did not write. */
    public String advice() {
        return advice;
    }

    /** Messages quote the file, whose text must not start a line, steer a terminal, hide itself or fill the screen. */
    private static String printable(String text) {
        String shown = text.length() <= 2 * KEPT_AT_EACH_END
                ? text
                : text.substring(0, KEPT_AT_EACH_END) + "..." + text.substring(text.length() - KEPT_AT_EACH_END);
        return UNSEEN.matcher(shown)
                .replaceAll(
                        found -> Matcher.quoteReplacement(escape(found.group().codePointAt(0))));
    }

    /** As YAML writes it between double quotes. */
    private static String escape(int character) {
        return switch (character) {
            case '\n' -> "\\n";
            case '\r' -> "\\r";
            case '\t' -> "\\t";
            default ->
                Character.isBmpCodePoint(character) ? "\\u%04X".formatted(character) : "\\U%08X".formatted(character);
        };
    }
}
