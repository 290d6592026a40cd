package io.rackweave.s3.multipart;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.UploadStore;
import io.rackweave.s3.store.UploadedPart;
import java.util.List;

/** A page of an upload's parts. */
public record ListParts(UploadStore uploads) implements Operation {
    @Override
    public S3Response handle(Call call) {
        int after = call.query().count("part-number-marker", 0);
        int limit = Math.min(Uploads.PAGE, call.query().count("max-parts", Uploads.PAGE));
        var upload = Uploads.named(call, uploads);
        List<UploadedPart> found = limit == 0 || after >= Numbers.MAX_PART_NUMBER
                ? List.of()
                : uploads.parts(call.bucket(), upload, after, limit + 1);
        var parts = found.subList(0, Math.min(limit, found.size()));
        String owner = Owners.of(call.bucket(), upload.attributes());
        var xml = XmlWriter.document("ListPartsResult")
                .add("Bucket", call.bucket().name())
                .add("Key", call.key())
                .add("UploadId", upload.id())
                .addUser("Initiator", upload.attributes().get(Owners.INITIATOR))
                .addUser("Owner", owner)
                .add("StorageClass", upload.storageClass())
                .add("PartNumberMarker", after)
                .add(
                        "NextPartNumberMarker",
                        parts.isEmpty() ? 0 : parts.getLast().number())
                .add("MaxParts", limit)
                .add("IsTruncated", found.size() > limit);
        var plan = ChecksumPlan.of(upload);
        Encryptions.ofUpload(call.request(), upload.attributes(), plan != null);
        if (plan != null) plan.addTo(xml);
        for (var part : parts) {
            xml.start("Part")
                    .add("PartNumber", part.number())
                    .add("LastModified", Dates.xml(part.modified()))
                    .add("ETag", ETags.quote(part.etag()))
                    .add("Size", part.size());
            var checksum = Checksum.storedIn(part.attributes());
            if (plan != null && checksum != null) xml.add(checksum.algorithm().element(), checksum.value());
            xml.end();
        }
        var response = S3Response.xml(xml);
        Expiry.addAbort(response, call.bucket(), upload);
        return response;
    }
}
