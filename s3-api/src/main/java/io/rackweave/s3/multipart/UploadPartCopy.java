package io.rackweave.s3.multipart;

import io.rackweave.s3.body.HashedPayload;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.object.ByteRange;
import io.rackweave.s3.object.CopySource;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.UploadStore;
import org.jspecify.annotations.Nullable;

/** Writes one part from a range of an object. The bytes pass through, because the part's ETag is their MD5. */
public record UploadPartCopy(UploadStore uploads, ObjectStore objects) implements Operation {
    private static final String RANGE = CopySource.HEADER + "-range";

    @Override
    public S3Response handle(Call call) {
        int number = Numbers.partNumber(call.query().getOrEmpty("partNumber"));
        var upload = Uploads.named(call, uploads);
        var encryption = Encryptions.ofPart(call.request(), upload);
        try (var source = CopySource.open(call, objects)) {
            var original = source.object().info();
            var range = range(call.request().header(RANGE), original.size());
            if (range.length() > RequestBody.MAX_PAYLOAD_BYTES)
                throw S3Error.INVALID_REQUEST.exception("A part has at most 5 GiB.");
            try (var bytes = source.unlocked().read(range.offset(), range.length())) {
                var payload = HashedPayload.copying(bytes, ChecksumPlan.partAlgorithm(upload));
                var part = uploads.putPart(call.bucket(), upload, number, encryption.protect(payload, call.key()));
                var xml = XmlWriter.document("CopyPartResult")
                        .add("LastModified", Dates.xml(part.modified()))
                        .add("ETag", ETags.quote(part.etag()));
                var checksum = payload.checksum();
                if (ChecksumPlan.of(upload) != null)
                    xml.add(checksum.algorithm().element(), checksum.value());
                return encryption
                        .describe(S3Response.xml(xml))
                        .version(CopySource.VERSION_HEADER, original.versionId());
            }
        }
    }

    @Override
    public boolean mayBeSlow() {
        return true;
    }

    private static ByteRange range(@Nullable String header, long size) {
        if (header == null) return new ByteRange(0, size);
        var range = header.startsWith("bytes=") ? ByteRange.ofBounds(header.substring("bytes=".length())) : null;
        if (range == null) throw S3Error.INVALID_ARGUMENT.exception(RANGE + " must be bytes=FIRST-LAST.");
        if (range.end() > size)
            throw S3Error.INVALID_ARGUMENT.exception(RANGE + " reaches past the source's " + size + " bytes.");
        return range;
    }
}
