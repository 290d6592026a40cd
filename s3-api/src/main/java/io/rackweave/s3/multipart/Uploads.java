package io.rackweave.s3.multipart;

import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadStore;

/** Finds the upload that a request names. */
final class Uploads {
    /** The most parts that one listing, or one call to the store, returns. */
    static final int PAGE = 1000;

    private Uploads() {}

    static String id(Call call) {
        return call.query().getOrEmpty("uploadId");
    }

    static Upload named(Call call, UploadStore uploads) {
        return uploads.get(call.bucket(), call.key(), id(call));
    }
}
