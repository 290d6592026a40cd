package io.rackweave.server.admin;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.server.objects.ContentWriter;
import io.rackweave.server.objects.LiveConfig;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/** Shows and sets the storage class of a bucket's new objects that name none. */
public record BucketClassRoutes(Catalog catalog, LiveConfig config) {
    private static final String PATH = "/admin/v1/buckets/{bucket}/storage-class";

    record Report(String bucket, String storageClass) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.get(PATH, NamedBucket.orNotFound(this::show)),
                AdminRoute.post(PATH, NamedBucket.orNotFound(this::set)));
    }

    private AdminResponse show(AdminRequest request) throws IOException {
        BucketRecord bucket = NamedBucket.of(request, catalog);
        return AdminResponse.ok(new Report(
                bucket.getName(), bucket.getAttributesOrDefault(ContentWriter.DEFAULT_CLASS, StorageClass.STANDARD)));
    }

    private AdminResponse set(AdminRequest request) throws IOException {
        request.allowOnly("class");
        String name = request.required("class");
        config.requireUpgraded();
        Set<String> known = config.latest().storageClasses().keySet();
        if (!known.contains(name)) {
            throw new AdminException(
                    400,
                    "There is no storage class '%s'. The classes are %s.".formatted(name, String.join(", ", known)));
        }
        NamedBucket.edit(request, catalog, AttributeEdit.newBuilder().putPut(ContentWriter.DEFAULT_CLASS, name));
        return show(request);
    }
}
