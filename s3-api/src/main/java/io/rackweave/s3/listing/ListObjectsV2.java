package io.rackweave.s3.listing;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Page;

/** The listing that pages by continuation token. */
public record ListObjectsV2(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var parameters = call.query();
        if (!parameters.getOrEmpty("list-type").equals("2"))
            throw S3Error.INVALID_ARGUMENT.exception("list-type must be 2.");
        var listing = Listing.of(call, "max-keys");
        String token = parameters.getOrEmpty("continuation-token");
        String startAfter = parameters.getOrEmpty("start-after");
        String after = token.isEmpty() ? startAfter : ContinuationToken.keyOf(token);
        Page<ObjectInfo> page = listing.fetch(after, query -> objects.list(call.bucket(), query));

        var xml = XmlWriter.document("ListBucketResult")
                .add("Name", call.bucket().name())
                .add("KeyCount", page.entries().size() + page.commonPrefixes().size())
                .add("ContinuationToken", parameters.get("continuation-token"));
        if (!startAfter.isEmpty()) xml.add("StartAfter", listing.encode(startAfter));
        if (page.truncated())
            xml.add("NextContinuationToken", ContinuationToken.after(Listing.lastKey(page, ObjectInfo::key)));
        listing.addSummary(xml, "MaxKeys", page);
        listing.addContents(xml, page, parameters.getOrEmpty("fetch-owner").equalsIgnoreCase("true"));
        return S3Response.xml(xml);
    }
}
