package io.rackweave.s3.object;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectStore;
import java.util.List;

/** Deletes a key or one of its versions, whether or not it exists. */
public record DeleteObject(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var request = call.request();
        if (call.query().has("partNumber"))
            throw S3Error.INVALID_ARGUMENT.exception("A single part cannot be deleted.");
        var condition = Deletions.condition(
                request.header("if-match"),
                request.header("x-amz-if-match-size"),
                request.header("x-amz-if-match-last-modified-time"));
        var deletion = Deletions.of(call, call.key(), request.versionId(), condition);
        var deleted = Deletions.run(objects, call, List.of(deletion)).getFirst();
        var failure = Deletions.failure(deletion, deleted);
        if (failure != null) throw failure;
        boolean namesVersion = deleted.deleteMarker() || deletion.versionId() != null;
        return S3Response.noContent()
                .header("x-amz-version-id", namesVersion ? deleted.versionId() : null)
                .header("x-amz-delete-marker", deleted.deleteMarker() ? "true" : null);
    }
}
