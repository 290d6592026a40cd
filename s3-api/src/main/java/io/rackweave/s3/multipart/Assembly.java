package io.rackweave.s3.multipart;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.object.NewObjects;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.store.Completion;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadedPart;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out the object that an upload's parts make, and checks it against what the request expects. No I/O. */
final class Assembly {
    private static final long MIN_PART_BYTES = 5 << 20;
    private static final String OBJECT_SIZE = "x-amz-mp-object-size";

    private Assembly() {}

    /** The fingerprint is stored with the object, to recognise a retry. */
    static Completion of(S3Request request, Upload upload, List<UploadedPart> parts, String fingerprint) {
        checkSizes(request, parts);
        var attributes = new HashMap<>(upload.attributes());
        attributes.remove(ChecksumPlan.ATTRIBUTE);
        attributes.remove(Owners.INITIATOR);
        attributes.put(NewObjects.COMPLETION, fingerprint);
        var checksum = checksum(request, ChecksumPlan.of(upload), parts);
        if (checksum != null) attributes.put(Checksum.ATTRIBUTE, checksum.toAttribute());
        return new Completion(parts, etag(parts), attributes);
    }

    private static void checkSizes(S3Request request, List<UploadedPart> parts) {
        for (var part : parts.subList(0, parts.size() - 1)) {
            if (part.size() >= MIN_PART_BYTES) continue;
            throw S3Error.ENTITY_TOO_SMALL
                    .exception()
                    .detail("PartNumber", part.number())
                    .detail("ProposedSize", part.size())
                    .detail("MinSizeAllowed", MIN_PART_BYTES);
        }
        long size = parts.stream().mapToLong(UploadedPart::size).sum();
        String expected = request.header(OBJECT_SIZE);
        if (expected != null && Numbers.parse(expected) != size) {
            throw S3Error.INVALID_REQUEST.exception(
                    OBJECT_SIZE + " is not the " + size + " bytes that the parts have.");
        }
    }

    private static String etag(List<UploadedPart> parts) {
        var md5 = ChecksumAlgorithm.MD5.newHasher();
        for (var part : parts) md5.update(ByteBuffer.wrap(HexFormat.of().parseHex(part.etag())));
        return HexFormat.of().formatHex(md5.finish()) + "-" + parts.size();
    }

    private static @Nullable Checksum checksum(
            S3Request request, @Nullable ChecksumPlan created, List<UploadedPart> parts) {
        var claimed = Checksum.inHeaders(request);
        var type = ChecksumType.named(request.header(ChecksumType.HEADER));
        var plan = created != null ? created : impliedBy(claimed);
        if (created != null && type != null && type != created.type()) {
            throw S3Error.BAD_DIGEST.exception("The upload was created with checksum type " + created.type() + ".");
        }
        boolean composite = created != null && created.type() == ChecksumType.COMPOSITE;
        if (composite && parts.getLast().number() != parts.size()) {
            throw S3Error.INVALID_PART_ORDER.exception(
                    "With a composite checksum, parts must be numbered 1, 2, 3 without gaps.");
        }
        var actual = plan.join(parts);
        if (claimed == null) return actual;
        if (actual == null || actual.algorithm() != claimed.algorithm()) {
            throw S3Error.INVALID_REQUEST.exception("The upload was not created with " + claimed.algorithm() + ".");
        }
        // A composite checksum may come with or without its count of parts.
        String hash = Checksum.parse(claimed.algorithm(), claimed.valueWithoutPartCount())
                .value();
        boolean countFits = claimed.type() == ChecksumType.FULL_OBJECT || claimed.equals(actual);
        if (!countFits || !hash.equals(actual.valueWithoutPartCount())) throw claimed.mismatch();
        return actual;
    }

    private static ChecksumPlan impliedBy(@Nullable Checksum claimed) {
        if (claimed == null) return new ChecksumPlan(ChecksumAlgorithm.DEFAULT, ChecksumType.FULL_OBJECT);
        return new ChecksumPlan(
                claimed.algorithm(), claimed.algorithm().isCrc() ? claimed.type() : ChecksumType.COMPOSITE);
    }
}
