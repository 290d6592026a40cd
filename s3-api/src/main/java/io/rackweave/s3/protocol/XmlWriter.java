package io.rackweave.s3.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Builds a response document. Every value is escaped, so a user's text stays text. */
public final class XmlWriter {
    public static final String DECLARATION = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

    private final StringBuilder text = new StringBuilder(512).append(DECLARATION);
    private final Deque<String> open = new ArrayDeque<>();

    private XmlWriter(String root, String attributes) {
        text.append('<').append(root).append(attributes).append('>');
        open.push(root);
    }

    public static XmlWriter document(String root) {
        return new XmlWriter(root, " xmlns=\"http://s3.amazonaws.com/doc/2006-03-01/\"");
    }

    public static XmlWriter withoutNamespace(String root) {
        return new XmlWriter(root, "");
    }

    public XmlWriter start(String element) {
        return start(element, "");
    }

    /** The attributes go out as they are, with their leading space, so they must hold no user's text. */
    public XmlWriter start(String element, String attributes) {
        text.append('<').append(element).append(attributes).append('>');
        open.push(element);
        return this;
    }

    public XmlWriter end() {
        text.append("</").append(open.pop()).append('>');
        return this;
    }

    /** Adds an element that holds the value, unless that is null. */
    public XmlWriter add(String element, @Nullable Object value) {
        return value == null ? this : start(element).text(value.toString()).end();
    }

    /** Adds a user, whose id and display name are both its name, unless that is null. */
    public XmlWriter addUser(String element, @Nullable String user) {
        return user == null
                ? this
                : start(element).add("ID", user).add("DisplayName", user).end();
    }

    public XmlWriter text(String value) {
        int plain = 0;
        while (plain < value.length() && !needsEscape(value.charAt(plain))) plain++;
        if (plain == value.length()) {
            text.append(value);
            return this;
        }
        for (int i = 0; i < value.length(); i++) {
            char c = value.charAt(i);
            if (!needsEscape(c)) text.append(c);
            else if (c == '&') text.append("&amp;");
            else if (c == '<') text.append("&lt;");
            else if (c == '>') text.append("&gt;");
            else text.append("&#x").append(Integer.toHexString(c)).append(';');
        }
        return this;
    }

    private static boolean needsEscape(char c) {
        return c < ' ' || c == '&' || c == '<' || c == '>' || c >= 0xFFFE;
    }

    byte[] finish() {
        while (!open.isEmpty()) end();
        return text.toString().getBytes(UTF_8);
    }
}
