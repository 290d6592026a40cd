package io.rackweave.s3.object;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectPart;
import java.util.Arrays;
import java.util.List;

/** An object's ETag, checksum, parts, class and size: whichever the request names. */
public record GetObjectAttributes() implements Operation {
    private static final String HEADER = "x-amz-object-attributes";
    private static final List<String> KNOWN = List.of("ETag", "Checksum", "ObjectParts", "StorageClass", "ObjectSize");
    private static final int MAX_PARTS = 1000;

    @Override
    public S3Response handle(Call call) {
        var wanted = Arrays.stream(
                        requireNonNullElse(call.request().header(HEADER), "").split(",", -1))
                .map(String::strip)
                .toList();
        if (!KNOWN.containsAll(wanted))
            throw S3Error.INVALID_ARGUMENT.exception(HEADER + " must list some of " + KNOWN + ".");
        var info = call.object().info();
        // Checksums say something of the bytes, so they too take the customer's key.
        Encryptions.ofRead(call);
        Conditions.requireUnchanged(call.request(), "", info);
        var checksum = Checksum.storedIn(info.attributes());
        var xml = XmlWriter.document("GetObjectAttributesResponse");
        // The one place where AWS sends an ETag without quotes.
        if (wanted.contains("ETag")) xml.add("ETag", info.etag());
        if (wanted.contains("Checksum") && checksum != null) {
            xml.start("Checksum")
                    .add(checksum.algorithm().element(), checksum.valueWithoutPartCount())
                    .add("ChecksumType", checksum.type())
                    .end();
        }
        if (wanted.contains("ObjectParts") && info.partCount() > 0) addParts(xml, call);
        if (wanted.contains("StorageClass")) xml.add("StorageClass", info.storageClass());
        if (wanted.contains("ObjectSize")) xml.add("ObjectSize", info.size());
        return S3Response.xml(xml)
                .header("Last-Modified", Dates.http(info.modified()))
                .version(info.versionId());
    }

    private static void addParts(XmlWriter xml, Call call) {
        int after = Numbers.count("x-amz-part-number-marker", call.request().header("x-amz-part-number-marker"), 0);
        int limit = Math.min(
                MAX_PARTS, Numbers.count("x-amz-max-parts", call.request().header("x-amz-max-parts"), MAX_PARTS));
        int count = call.object().info().partCount();
        List<ObjectPart> parts =
                limit == 0 || after >= count ? List.of() : call.object().parts(after, limit);
        xml.start("ObjectParts")
                .add("PartsCount", count)
                .add("PartNumberMarker", after)
                .add("MaxParts", limit);
        if (!parts.isEmpty()) xml.add("NextPartNumberMarker", parts.getLast().number());
        xml.add("IsTruncated", !parts.isEmpty() && parts.getLast().number() < count);
        for (var part : parts) {
            xml.start("Part").add("PartNumber", part.number()).add("Size", part.size());
            var checksum = Checksum.storedIn(part.attributes());
            if (checksum != null) xml.add(checksum.algorithm().element(), checksum.value());
            xml.end();
        }
        xml.end();
    }
}
