package io.rackweave.s3.protocol;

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

    public @Nullable String findText(String childName) {
        var child = find(childName);
        return child == null ? null : child.text;
    }
}
