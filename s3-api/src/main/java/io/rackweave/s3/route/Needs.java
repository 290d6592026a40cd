package io.rackweave.s3.route;

import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.Storage;
import org.jspecify.annotations.Nullable;

/** What is looked up, in one call to the store, before a request is authorised. */
public enum Needs {
    NOTHING,
    BUCKET,
    /** The bucket, and then in a second call the upload, for the name of whoever started it. */
    UPLOAD,
    /** The bucket, and the object if it exists. */
    OBJECT;

    public @Nullable Lookup lookUp(Storage storage, S3Request request) {
        return switch (this) {
            case NOTHING -> null;
            case BUCKET, UPLOAD -> new Lookup(storage.buckets().get(Names.existingBucket(request.bucket())), null);
            case OBJECT ->
                storage.objects().lookup(Names.existingBucket(request.bucket()), request.key(), request.versionId());
        };
    }
}
