package io.rackweave.s3.object;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.ObjectStore;
import java.util.List;

/** Deletes a key, whether or not it exists. */
public record DeleteObject(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        if (call.query().has("partNumber"))
            throw S3Error.INVALID_ARGUMENT.exception("A single part cannot be deleted.");
        var deleted = objects.delete(
                        call.bucket(),
                        List.of(new Deletion(call.key(), call.request().versionId())))
                .getFirst();
        return S3Response.noContent()
                .version(deleted.versionId())
                .header("x-amz-delete-marker", deleted.deleteMarker() ? "true" : null);
    }
}
