package io.rackweave.s3.object;

import static java.util.Objects.requireNonNullElse;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.attributes.Metadata;
import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.body.HashedPayload;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.WriteCondition;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Copies an object. The bytes pass through here only for another encryption key, or for a new checksum. */
public record CopyObject(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        if (call.request().hasHeader(AppendObject.OFFSET) || call.request().hasHeader(CopySource.HEADER + "-range")) {
            throw S3Error.INVALID_ARGUMENT.exception(
                    "CopyObject copies whole objects. Use UploadPartCopy for a range.");
        }
        try (var source = CopySource.open(call, objects)) {
            return copy(call, source);
        }
    }

    @Override
    public boolean mayBeSlow() {
        return true;
    }

    private S3Response copy(Call call, CopySource source) {
        var request = call.request();
        var original = source.object().info();
        var condition = Conditions.ofWrite(request);
        boolean newMetadata = replaces(request, "x-amz-metadata-directive");
        boolean newTags = replaces(request, "x-amz-tagging-directive");
        var algorithm = ChecksumAlgorithm.named(request.header("x-amz-checksum-algorithm"));
        String redirect = request.header(Metadata.REDIRECT);
        var encryption = Encryptions.ofNewObject(call);
        boolean sameKey = Objects.equals(encryption.key(), source.encryption().key());
        boolean changes = newMetadata
                || !sameKey
                || encryption.key() != null
                || newTags
                || algorithm != null
                || redirect != null
                || request.hasHeader(NewObjects.STORAGE_CLASS);
        boolean ontoItself = source.bucket().id() == call.bucket().id()
                && original.key().equals(call.key())
                && !source.namesVersion();
        if (ontoItself && !changes) {
            throw S3Error.INVALID_REQUEST.exception(
                    "Copying an object onto itself must change its metadata, tags, checksum, encryption or storage class.");
        }

        // Otherwise a write or a delete that came in between would be undone.
        if (ontoItself) condition = new WriteCondition.IfUnchanged(original.revision(), condition);

        var attributes = newMetadata ? Metadata.of(request) : Metadata.copyOf(original.attributes());
        if (redirect != null) attributes.put(Metadata.REDIRECT, redirect);
        (newTags ? Tags.ofHeader(request) : tagsOf(call, source)).storeIn(attributes);
        ObjectInfo copy;
        if (sameKey) {
            var known = checksumOf(source.unlocked(), algorithm);
            if (known != null) attributes.put(Checksum.ATTRIBUTE, known.toAttribute());
            attributes.putAll(encryption.attributes(call.key()));
            copy = objects.copy(call.bucket(), NewObjects.withOnly(call, attributes), source.unlocked(), condition);
        } else {
            try (var bytes = source.unlocked().read(0, original.size())) {
                var payload = HashedPayload.copying(bytes, algorithm != null ? algorithm : algorithmOf(original));
                copy = objects.put(
                        call.bucket(),
                        NewObjects.withOnly(call, attributes),
                        encryption.protect(payload, call.key()),
                        condition,
                        null);
            }
        }
        var checksum = Checksum.storedIn(copy.attributes());

        var xml = XmlWriter.document("CopyObjectResult")
                .add("LastModified", Dates.xml(copy.modified()))
                .add("ETag", ETags.quote(copy.etag()));
        if (checksum != null)
            xml.add(checksum.algorithm().element(), checksum.value()).add("ChecksumType", checksum.type());
        return encryption
                .describe(S3Response.xml(xml))
                .version(copy.versionId())
                .header(Expiry.HEADER, Expiry.of(call.bucket(), copy))
                .version(CopySource.VERSION_HEADER, original.versionId());
    }

    /** Copying tags reads them and sets them, and takes both permissions. */
    private static Tags tagsOf(Call call, CopySource source) {
        var original = source.object().info();
        var tags = Tags.storedIn(original.attributes());
        if (tags.count() == 0) return tags;
        var lookup = new Lookup(source.bucket(), source.object());
        call.authorize(Access.to(
                Action.GET_OBJECT_TAGGING,
                lookup,
                original.key(),
                source.namesVersion() ? original.versionId() : null));
        call.authorize(new Access(Action.PUT_OBJECT_TAGGING, call.bucket(), call.key()));
        return tags;
    }

    private static boolean replaces(S3Request request, String header) {
        String directive = requireNonNullElse(request.header(header), "COPY");
        if (directive.equals("COPY")) return false;
        if (directive.equals("REPLACE")) return true;
        throw S3Error.INVALID_ARGUMENT.exception(header + " must be COPY or REPLACE.");
    }

    private static ChecksumAlgorithm algorithmOf(ObjectInfo object) {
        var stored = Checksum.storedIn(object.attributes());
        return stored == null ? ChecksumAlgorithm.DEFAULT : stored.algorithm();
    }

    /** Reads the bytes only if the checksum that is wanted is not stored. */
    private static @Nullable Checksum checksumOf(ObjectHandle object, @Nullable ChecksumAlgorithm wanted) {
        var stored = Checksum.storedIn(object.info().attributes());
        if (wanted == null) return stored;
        if (stored != null && stored.algorithm() == wanted && stored.type() == ChecksumType.FULL_OBJECT) return stored;
        var hasher = wanted.newHasher();
        try (var bytes = object.read(0, object.info().size())) {
            for (ByteBuf piece = bytes.next(); piece != null; piece = bytes.next()) {
                hasher.update(piece);
                piece.release();
            }
        }
        return Checksum.of(wanted, hasher.finish());
    }
}
