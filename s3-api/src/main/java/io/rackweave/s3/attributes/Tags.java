package io.rackweave.s3.attributes;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.store.AttributeChanges;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;

/** The tags of an object or a bucket, stored in one attribute in the form of a query string. */
public final class Tags {
    public static final String ATTRIBUTE = "tags";
    public static final int MAX_PER_OBJECT = 10;
    public static final int MAX_PER_BUCKET = 50;

    private static final int MAX_KEY_LENGTH = 128;
    private static final int MAX_VALUE_LENGTH = 256;

    private final SortedMap<String, String> tags = new TreeMap<>();

    private Tags() {}

    public static Tags ofHeader(S3Request request) {
        try {
            return parse(requireNonNullElse(request.header("x-amz-tagging"), ""))
                    .atMost(MAX_PER_OBJECT);
        } catch (S3Exception e) {
            if (e.error() != S3Error.INVALID_URI) throw e;
            throw S3Error.INVALID_ARGUMENT.exception("x-amz-tagging must be encoded like a query string.");
        }
    }

    /** Reads the {@code Tag} children of an element. */
    public static Tags ofXml(XmlElement tagSet, int limit) {
        var tags = new Tags();
        for (var tag : tagSet.all("Tag"))
            tags.add(tag.require("Key").text(), tag.require("Value").text());
        return tags.atMost(limit);
    }

    public static Tags storedIn(Map<String, String> attributes) {
        return parse(attributes.getOrDefault(ATTRIBUTE, ""));
    }

    private static Tags parse(String query) {
        var tags = new Tags();
        for (var parameter : Query.parse(query).parameters()) tags.add(parameter.name(), parameter.value());
        return tags;
    }

    private void add(String key, String value) {
        if (key.isEmpty() || key.length() > MAX_KEY_LENGTH || value.length() > MAX_VALUE_LENGTH) {
            throw S3Error.INVALID_TAG.exception("A tag's key has 1 to 128 characters, and its value at most 256.");
        }
        if ((key + value).chars().anyMatch(c -> c < ' ' || c >= 0xFFFE)) {
            throw S3Error.INVALID_TAG.exception("A tag cannot hold control characters.");
        }
        if (tags.put(key, value) != null) throw S3Error.INVALID_TAG.exception("Two tags have the key " + key + ".");
    }

    private Tags atMost(int limit) {
        if (count() > limit) throw S3Error.INVALID_TAG.exception("There may be at most " + limit + " tags.");
        return this;
    }

    public boolean containsAll(Tags others) {
        return tags.entrySet().containsAll(others.tags.entrySet());
    }

    public int count() {
        return tags.size();
    }

    public Map<String, String> asMap() {
        return Map.copyOf(tags);
    }

    public void storeIn(Map<String, String> attributes) {
        if (!tags.isEmpty()) attributes.put(ATTRIBUTE, encoded());
    }

    /** The change that makes these the only tags. */
    public AttributeChanges replacing() {
        return tags.isEmpty() ? AttributeChanges.removing(ATTRIBUTE) : AttributeChanges.putting(ATTRIBUTE, encoded());
    }

    public XmlWriter toXml() {
        return addTo(XmlWriter.document("Tagging").start("TagSet"));
    }

    /** Writes a {@code Tag} element for each. */
    public XmlWriter addTo(XmlWriter xml) {
        tags.forEach((key, value) ->
                xml.start("Tag").add("Key", key).add("Value", value).end());
        return xml;
    }

    /** As {@code x-amz-tagging} carries them. */
    public String encoded() {
        var query = new StringJoiner("&");
        tags.forEach((key, value) -> query.add(UriCodec.encode(key) + "=" + UriCodec.encode(value)));
        return query.toString();
    }
}
