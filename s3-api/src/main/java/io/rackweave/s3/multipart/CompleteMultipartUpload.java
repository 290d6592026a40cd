package io.rackweave.s3.multipart;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.encryption.Encryption;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.object.Conditions;
import io.rackweave.s3.object.NewObjects;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadStore;
import io.rackweave.s3.store.UploadedPart;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Joins parts into an object. No data moves, so it is slow only while the store is in trouble. */
public record CompleteMultipartUpload(UploadStore uploads, ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var condition = Conditions.ofWrite(call.request());
        var listed = ListedPart.allIn(call.body().documentIgnoringChecksumHeaders("CompleteMultipartUpload"));
        String fingerprint = fingerprint(Uploads.id(call), listed);
        try {
            var upload = Uploads.named(call, uploads);
            var parts = match(call.bucket(), upload, listed);
            var encryption =
                    Encryptions.ofUpload(call.request(), upload.attributes(), ChecksumPlan.wasChosen(upload, parts));
            var completion = Assembly.of(call.request(), upload, parts, fingerprint);
            return answer(call, uploads.complete(call.bucket(), upload, completion, condition), encryption);
        } catch (StoreException e) {
            var done = e.reason() == StoreException.Reason.NO_SUCH_UPLOAD ? completedBefore(call, fingerprint) : null;
            if (done == null) throw e;
            return answer(call, done, Encryptions.ofUpload(call.request(), done.attributes(), false));
        }
    }

    @Override
    public boolean mayBeSlow() {
        return true;
    }

    private List<UploadedPart> match(Bucket bucket, Upload upload, List<ListedPart> listed) {
        var plan = ChecksumPlan.of(upload);
        var matched = new ArrayList<UploadedPart>();
        var page = new HashMap<Integer, UploadedPart>();
        for (var part : listed) {
            if (!page.containsKey(part.number())) {
                page.clear();
                uploads.parts(bucket, upload, part.number() - 1, Uploads.PAGE)
                        .forEach(found -> page.put(found.number(), found));
            }
            matched.add(part.match(page.get(part.number()), plan));
        }
        return matched;
    }

    /** A client that missed the answer asks again, and gets it for as long as the object stands. */
    private @Nullable ObjectInfo completedBefore(Call call, String fingerprint) {
        try (var object = objects.lookup(call.bucket().name(), call.key(), null).object()) {
            boolean same = object != null
                    && fingerprint.equals(object.info().attributes().get(NewObjects.COMPLETION));
            return same ? requireNonNull(object).info() : null;
        }
    }

    private static String fingerprint(String uploadId, List<ListedPart> listed) {
        var text = new StringBuilder(uploadId);
        for (var part : listed)
            text.append('\n')
                    .append(part.number())
                    .append(':')
                    .append(part.etag().toLowerCase(Locale.ROOT));
        return HexFormat.of()
                .formatHex(ChecksumAlgorithm.SHA256.hash(text.toString().getBytes(UTF_8)), 0, 16);
    }

    private static S3Response answer(Call call, ObjectInfo object, Encryption encryption) {
        var xml = XmlWriter.document("CompleteMultipartUploadResult")
                .add("Location", call.request().url())
                .add("Bucket", call.bucket().name())
                .add("Key", call.key())
                .add("ETag", ETags.quote(object.etag()));
        var checksum = Checksum.storedIn(object.attributes());
        // A checksum of the plaintext would confirm guesses at it to a caller without the key.
        boolean locked = encryption.key() == null && object.attributes().containsKey(Encryption.ATTRIBUTE);
        if (checksum != null && !locked)
            xml.add(checksum.algorithm().element(), checksum.value()).add("ChecksumType", checksum.type());
        return encryption
                .describe(S3Response.xml(xml))
                .version(object.versionId())
                .header(Expiry.HEADER, Expiry.of(call.bucket(), object));
    }
}
