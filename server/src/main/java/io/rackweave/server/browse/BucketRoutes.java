package io.rackweave.server.browse;

import static io.rackweave.server.browse.S3Failures.explained;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.Versioning;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRequest;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.objects.Quotas;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** {@code /admin/v1/buckets}: every user's buckets. */
public record BucketRoutes(BucketStore buckets, RootClient s3, Quotas quotas) {
    static final String BUCKET = "/admin/v1/buckets/{bucket}";

    record BucketView(String name, String owner, String created, String versioning, long bytes, long objects) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.get("/admin/v1/buckets", explained(_ -> list())),
                new AdminRoute("PUT", BUCKET, true, explained(this::create)),
                new AdminRoute("DELETE", BUCKET, true, explained(this::delete)),
                AdminRoute.post(BUCKET + "/versioning", explained(this::setVersioning)));
    }

    static Bucket named(AdminRequest request, BucketStore buckets) {
        return buckets.get(Names.existingBucket(request.path("bucket")));
    }

    private AdminResponse list() throws IOException {
        var views = new ArrayList<BucketView>();
        for (var all = buckets.list().iterator(); all.hasNext(); ) {
            try {
                views.add(view(all.next()));
            } catch (RefusedException _) {
                // It was deleted since it was listed.
            }
        }
        return AdminResponse.ok(Map.of("buckets", views));
    }

    private BucketView view(Bucket bucket) throws IOException {
        BucketUsage usage = quotas.usage(BucketName.newBuilder()
                .setName(bucket.name())
                .setId(bucket.id())
                .build());
        return new BucketView(
                bucket.name(),
                Owners.of(bucket),
                bucket.created().toString(),
                Versioning.of(bucket).name().toLowerCase(Locale.ROOT),
                usage.getBytes(),
                usage.getObjects());
    }

    /** Not S3's CreateBucket, which lets an owner repeat it and then resets the bucket's ACL. */
    private AdminResponse create(AdminRequest request) {
        String name = request.path("bucket");
        if (!Names.isBucketName(name)) {
            throw new AdminException(
                    400,
                    "A bucket's name has 3 to 63 lowercase letters, digits, '.' and '-', and starts and ends with a letter or digit.");
        }
        buckets.create(name, Map.of(Owners.OWNER, Owners.ROOT));
        return AdminResponse.ok(Map.of("name", name));
    }

    private AdminResponse delete(AdminRequest request) {
        String name = request.path("bucket");
        s3.send(HttpMethod.DELETE, new RootClient.Target(name, "")).close();
        return AdminResponse.ok(Map.of("name", name));
    }

    private AdminResponse setVersioning(AdminRequest request) {
        String status = request.required("status");
        String attribute = switch (status) {
            case "enabled" -> "Enabled";
            case "suspended" -> "Suspended";
            default -> throw new AdminException(400, "status must be enabled or suspended.");
        };
        String name = request.path("bucket");
        String document = "<VersioningConfiguration><Status>" + attribute + "</Status></VersioningConfiguration>";
        s3.send(HttpMethod.PUT, new RootClient.Target(name, "").with("versioning", ""), document)
                .close();
        return AdminResponse.ok(Map.of("name", name, "versioning", status));
    }
}
