package io.rackweave.s3.listing;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Page;

/** The first version of the listing, which pages by marker. */
public record ListObjects(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var listing = Listing.of(call, "max-keys");
        String marker = call.query().getOrEmpty("marker");
        Page<ObjectInfo> page = listing.fetch(marker, query -> objects.list(call.bucket(), query));
        var xml = XmlWriter.document("ListBucketResult")
                .add("Name", call.bucket().name())
                .add("Marker", listing.encode(marker));
        if (page.truncated() && !listing.delimiter().isEmpty()) {
            xml.add("NextMarker", listing.encode(Listing.lastKey(page, ObjectInfo::key)));
        }
        listing.addSummary(xml, "MaxKeys", page);
        listing.addContents(xml, page, true);
        return S3Response.xml(xml);
    }
}
