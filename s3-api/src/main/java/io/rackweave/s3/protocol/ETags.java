package io.rackweave.s3.protocol;

/** ETags are stored bare and sent quoted. Clients send them either way. */
public final class ETags {
    private ETags() {}

    public static String quote(String etag) {
        return '"' + etag + '"';
    }

    public static String unquote(String text) {
        String etag = text.strip();
        boolean quoted = etag.length() >= 2 && etag.startsWith("\"") && etag.endsWith("\"");
        return quoted ? etag.substring(1, etag.length() - 1) : etag;
    }

    /** Whether a condition's list of ETags, or its star, covers this one. */
    public static boolean matches(String condition, String etag) {
        for (String item : condition.split(",", -1)) {
            String listed = unquote(item);
            if (listed.equals("*") || listed.equals(etag)) return true;
        }
        return false;
    }
}
