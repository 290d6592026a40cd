package io.rackweave.s3.listing;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.protocol.Utf8;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Page;
import java.util.List;
import java.util.function.Function;

/** What all listings of keys share: prefix, delimiter, page size and the encoding of keys. */
record Listing(Bucket bucket, String prefix, String delimiter, int limit, boolean urlEncoded) {
    private static final int MAX_PAGE = 1000;

    static Listing of(Call call, String limitName) {
        var query = call.query();
        String encoding = query.getNonEmpty("encoding-type");
        if (encoding != null && !encoding.equalsIgnoreCase("url"))
            throw S3Error.INVALID_ARGUMENT.exception("encoding-type must be url.");
        return new Listing(
                call.bucket(),
                query.getOrEmpty("prefix"),
                query.getOrEmpty("delimiter"),
                query.count(limitName, MAX_PAGE),
                encoding != null);
    }

    <T> Page<T> fetch(String after, Function<ListQuery, Page<T>> store) {
        if (limit == 0) return new Page<>(List.of(), List.of(), false);
        return store.apply(new ListQuery(prefix, delimiter, after, Math.min(limit, MAX_PAGE)));
    }

    String encode(String key) {
        return urlEncoded ? UriCodec.encodePath(key) : key;
    }

    void addSummary(XmlWriter xml, String limitElement, Page<?> page) {
        xml.add("Prefix", encode(prefix)).add(limitElement, limit);
        if (!delimiter.isEmpty()) xml.add("Delimiter", encode(delimiter));
        if (urlEncoded) xml.add("EncodingType", "url");
        xml.add("IsTruncated", page.truncated());
    }

    void addContents(XmlWriter xml, Page<ObjectInfo> page, boolean withOwner) {
        for (var object : page.entries()) {
            addObject(xml.start("Contents"), object, withOwner);
            xml.end();
        }
        addCommonPrefixes(xml, page);
    }

    void addObject(XmlWriter xml, ObjectInfo object, boolean withOwner) {
        xml.add("Key", encode(object.key())).add("LastModified", Dates.xml(object.modified()));
        if (!object.deleteMarker()) {
            xml.add("ETag", ETags.quote(object.etag()))
                    .add("Size", object.size())
                    .add("StorageClass", object.storageClass());
            var checksum = Checksum.storedIn(object.attributes());
            if (checksum != null)
                xml.add("ChecksumAlgorithm", checksum.algorithm()).add("ChecksumType", checksum.type());
        }
        if (withOwner) xml.addUser("Owner", Owners.of(bucket, object.attributes()));
    }

    void addCommonPrefixes(XmlWriter xml, Page<?> page) {
        for (String common : page.commonPrefixes())
            xml.start("CommonPrefixes").add("Prefix", encode(common)).end();
    }

    /** Whether a page that is not empty ends with an entry, rather than a common prefix. */
    static <T> boolean endsWithEntry(Page<T> page, Function<T, String> key) {
        if (page.entries().isEmpty() || page.commonPrefixes().isEmpty())
            return !page.entries().isEmpty();
        return Utf8.compare(
                        key.apply(page.entries().getLast()),
                        page.commonPrefixes().getLast())
                > 0;
    }

    /** The key or common prefix after which the next page starts. */
    static <T> String lastKey(Page<T> page, Function<T, String> key) {
        return endsWithEntry(page, key)
                ? key.apply(page.entries().getLast())
                : page.commonPrefixes().getLast();
    }
}
