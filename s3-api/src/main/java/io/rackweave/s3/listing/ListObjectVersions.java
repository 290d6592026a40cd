package io.rackweave.s3.listing;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.Page;
import java.util.function.Function;

/** Lists versions and delete markers. */
public record ListObjectVersions(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var listing = Listing.of(call, "max-keys");
        String keyMarker = call.query().getOrEmpty("key-marker");
        String versionMarker = Names.versionId(call.query().getNonEmpty("version-id-marker"));
        if (versionMarker != null && keyMarker.isEmpty())
            throw S3Error.INVALID_ARGUMENT.exception("version-id-marker needs a key-marker.");
        Page<ObjectVersion> page =
                listing.fetch(keyMarker, query -> objects.listVersions(call.bucket(), query, versionMarker));

        var xml = XmlWriter.document("ListVersionsResult")
                .add("Name", call.bucket().name())
                .add("KeyMarker", listing.encode(keyMarker))
                .add("VersionIdMarker", requireNonNullElse(versionMarker, ""));
        if (page.truncated()) {
            Function<ObjectVersion, String> key = version -> version.info().key();
            xml.add("NextKeyMarker", listing.encode(Listing.lastKey(page, key)));
            if (Listing.endsWithEntry(page, key))
                xml.add("NextVersionIdMarker", page.entries().getLast().info().versionId());
        }
        listing.addSummary(xml, "MaxKeys", page);
        for (var version : page.entries()) {
            listing.addObject(
                    xml.start(version.info().deleteMarker() ? "DeleteMarker" : "Version"), version.info(), true);
            xml.add("VersionId", version.info().versionId())
                    .add("IsLatest", version.latest())
                    .end();
        }
        listing.addCommonPrefixes(xml, page);
        return S3Response.xml(xml);
    }
}
