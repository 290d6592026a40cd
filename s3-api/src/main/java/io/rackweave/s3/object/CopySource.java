package io.rackweave.s3.object;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.encryption.Encryption;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectStore;
import org.jspecify.annotations.Nullable;

/** The object that a copy reads: looked up, authorised, and checked against the copy's conditions. */
public record CopySource(Bucket bucket, ObjectHandle object, Encryption encryption, boolean namesVersion)
        implements AutoCloseable {
    public static final String HEADER = "x-amz-copy-source";
    public static final String VERSION_HEADER = "x-amz-copy-source-version-id";

    public static CopySource open(Call call, ObjectStore objects) {
        var name = Name.parse(requireNonNull(call.request().header(HEADER)));
        var lookup = objects.lookup(name.bucket(), name.key(), name.versionId());
        try {
            call.authorize(Access.to(Action.GET_OBJECT, lookup, name.key(), name.versionId()));
            if (name.versionId() != null
                    && lookup.object() != null
                    && lookup.object().info().deleteMarker()) {
                throw S3Error.INVALID_REQUEST.exception("The source of a copy cannot be a delete marker.");
            }
            var object = Call.existing(lookup, name.key(), name.versionId());
            Conditions.requireUnchanged(call.request(), HEADER + "-", object.info());
            if (Conditions.isNotModified(call.request(), HEADER + "-", object.info())) {
                throw Conditions.failed(HEADER + "-If-None-Match or -If-Modified-Since");
            }
            return new CopySource(
                    lookup.bucket(),
                    object,
                    Encryptions.ofCopySource(call.request(), object.info()),
                    name.versionId() != null);
        } catch (RuntimeException e) {
            if (lookup.object() != null) lookup.object().close();
            throw e;
        }
    }

    /** The object with its key, through which its bytes are read. */
    public ObjectHandle unlocked() {
        return encryption.unlock(object);
    }

    @Override
    public void close() {
        object.close();
    }

    private record Name(String bucket, String key, @Nullable String versionId) {
        static Name parse(String header) {
            int mark = header.indexOf("?versionId=");
            String path;
            String versionId;
            try {
                path = UriCodec.decode(mark < 0 ? header : header.substring(0, mark));
                versionId = mark < 0
                        ? null
                        : Query.parse(header.substring(mark + 1)).get("versionId");
            } catch (S3Exception e) {
                throw malformed();
            }
            int start = path.startsWith("/") ? 1 : 0;
            int slash = path.indexOf('/', start);
            if (slash <= start || slash == path.length() - 1) throw malformed();
            return new Name(
                    Names.existingBucket(path.substring(start, slash)),
                    Names.key(path.substring(slash + 1)),
                    Names.versionId(versionId));
        }

        private static S3Exception malformed() {
            return S3Error.INVALID_ARGUMENT.exception(HEADER + " must be BUCKET/KEY, percent-encoded.");
        }
    }
}
