package io.rackweave.s3.protocol;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An element of a request's document. Names have no namespace, and text is not trimmed. */
public record XmlElement(String name, String text, List<XmlElement> children) {
    public List<XmlElement> all(String childName) {
        return children.stream().filter(child -> child.name.equals(childName)).toList();
    }

    /** The only child of this name, or null if there is none. */
    public @Nullable XmlElement find(String childName) {
        XmlElement found = null;
        for (var child : children) {
            if (!child.name.equals(childName)) continue;
            if (found != null) throw S3Error.MALFORMED_XML.exception(name + " has more than one " + childName + ".");
            found = child;
        }
        return found;
    }

    public XmlElement require(String childName) {
        var child = find(childName);
        if (child == null) throw S3Error.MALFORMED_XML.exception(name + " lacks " + childName + ".");
        return child;
    }

    /** For documents in which an element that is misspelt and so ignored would do harm. */
    public XmlElement allowOnly(String... childNames) {
        for (var child : children) {
            if (!List.of(childNames).contains(child.name))
                throw S3Error.MALFORMED_XML.exception(name + " cannot hold " + child.name + ".");
        }
        return this;
    }

    /** The text, which must be one of these words. */
    public String oneOf(String... words) {
        if (List.of(words).contains(text.strip())) return text.strip();
        throw S3Error.MALFORMED_XML.exception(name + " must be " + String.join(" or ", words) + ".");
    }

    public long integer() {
        try {
            return Long.parseLong(text.strip());
        } catch (NumberFormatException e) {
            throw S3Error.MALFORMED_XML.exception(name + " must be an integer.");
        }
    }

    public Instant instant() {
        var instant = Dates.parseIso(text);
        if (instant == null) throw S3Error.MALFORMED_XML.exception(name + " must be a time like 2030-01-01T00:00:00Z.");
        return instant;
    }

    public @Nullable String findText(String childName) {
        var child = find(childName);
        return child == null ? null : child.text;
    }
}
