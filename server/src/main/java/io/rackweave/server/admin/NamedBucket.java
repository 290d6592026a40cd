package io.rackweave.server.admin;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UpdateBucket;
import java.io.IOException;

/** The bucket that a route's path names. */
final class NamedBucket {
    private NamedBucket() {}

    static void edit(AdminRequest request, Catalog catalog, AttributeEdit.Builder edit) throws IOException {
        catalog.submit(Command.newBuilder()
                .setUpdateBucket(UpdateBucket.newBuilder()
                        .setBucket(name(of(request, catalog)))
                        .setEdit(edit)));
    }

    static BucketRecord of(AdminRequest request, Catalog catalog) throws IOException {
        return catalog.query(Query.newBuilder().setBucket(request.path("bucket")), BucketRecord.parser());
    }

    static BucketName name(BucketRecord bucket) {
        return BucketName.newBuilder()
                .setName(bucket.getName())
                .setId(bucket.getId())
                .build();
    }

    static AdminRoute.Handler orNotFound(AdminRoute.Handler handler) {
        return request -> {
            try {
                return handler.handle(request);
            } catch (RefusedException e) {
                if (e.refusal() != Refusal.NO_SUCH_BUCKET) {
                    throw e;
                }
                throw new AdminException(404, "There is no bucket '" + request.path("bucket") + "'.");
            }
        };
    }
}
