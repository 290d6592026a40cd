package io.rackweave.s3.listing;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.multipart.ChecksumPlan;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadStore;

/** Lists uploads in progress, by key and then by start time. */
public record ListMultipartUploads(UploadStore uploads) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var listing = Listing.of(call, "max-uploads");
        String keyMarker = call.query().getOrEmpty("key-marker");
        String idMarker = keyMarker.isEmpty() ? null : call.query().getNonEmpty("upload-id-marker");
        Page<Upload> page = listing.fetch(keyMarker, query -> uploads.list(call.bucket(), query, idMarker));

        var xml = XmlWriter.document("ListMultipartUploadsResult")
                .add("Bucket", call.bucket().name())
                .add("KeyMarker", listing.encode(keyMarker))
                .add("UploadIdMarker", requireNonNullElse(idMarker, ""));
        if (page.truncated()) {
            xml.add("NextKeyMarker", listing.encode(Listing.lastKey(page, Upload::key)));
            if (Listing.endsWithEntry(page, Upload::key))
                xml.add("NextUploadIdMarker", page.entries().getLast().id());
        }
        listing.addSummary(xml, "MaxUploads", page);
        for (var upload : page.entries()) {
            String owner = Owners.of(call.bucket(), upload.attributes());
            xml.start("Upload")
                    .add("Key", listing.encode(upload.key()))
                    .add("UploadId", upload.id())
                    .addUser("Initiator", upload.attributes().get(Owners.INITIATOR))
                    .addUser("Owner", owner)
                    .add("StorageClass", upload.storageClass())
                    .add("Initiated", Dates.xml(upload.started()));
            var plan = ChecksumPlan.of(upload);
            if (plan != null) plan.addTo(xml);
            xml.end();
        }
        listing.addCommonPrefixes(xml, page);
        return S3Response.xml(xml);
    }
}
