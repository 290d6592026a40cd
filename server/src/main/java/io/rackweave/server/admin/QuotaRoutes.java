package io.rackweave.server.admin;

import io.rackweave.config.ByteSize;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.server.objects.Quotas;
import java.io.IOException;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Shows and sets a bucket's quota. */
public record QuotaRoutes(Catalog catalog) {
    private static final String PATH = "/admin/v1/buckets/{bucket}/quota";
    private static final String OFF = "off";

    /** A limit is null if there is none. */
    record Report(
            String bucket,
            long bytes,
            long objects,
            @Nullable Long maxBytes,
            @Nullable Long maxObjects) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.get(PATH, NamedBucket.orNotFound(this::show)),
                AdminRoute.post(PATH, NamedBucket.orNotFound(this::set)));
    }

    private AdminResponse show(AdminRequest request) throws IOException {
        BucketRecord bucket = NamedBucket.of(request, catalog);
        BucketUsage usage = new Quotas(catalog).usage(NamedBucket.name(bucket));
        return AdminResponse.ok(new Report(
                bucket.getName(),
                usage.getBytes(),
                usage.getObjects(),
                limit(bucket, Quotas.MAX_BYTES),
                limit(bucket, Quotas.MAX_OBJECTS)));
    }

    private AdminResponse set(AdminRequest request) throws IOException {
        request.allowOnly("bytes", "objects");
        if (request.query().isEmpty()) {
            throw new AdminException(400, "Give the query parameter 'bytes', 'objects' or both.");
        }
        var edit = AttributeEdit.newBuilder();
        request.optional("bytes").ifPresent(text -> change(edit, Quotas.MAX_BYTES, text, QuotaRoutes::bytes));
        request.optional("objects").ifPresent(text -> change(edit, Quotas.MAX_OBJECTS, text, QuotaRoutes::count));
        NamedBucket.edit(request, catalog, edit);
        return show(request);
    }

    private static void change(
            AttributeEdit.Builder edit, String attribute, String text, ToLongFunction<String> parse) {
        if (text.equals(OFF)) {
            edit.addRemove(attribute);
        } else {
            edit.putPut(attribute, Long.toString(parse.applyAsLong(text)));
        }
    }

    private static long bytes(String text) {
        try {
            return ByteSize.parse(text).bytes();
        } catch (IllegalArgumentException e) {
            throw new AdminException(
                    400, "'" + text + "' is no size: " + e.getMessage() + ". Write it like 10GiB, or off.");
        }
    }

    private static long count(String text) {
        if (!text.matches("[0-9]{1,18}")) {
            throw new AdminException(400, "'" + text + "' is no number of objects. Write it like 1000000, or off.");
        }
        return Long.parseLong(text);
    }

    private static @Nullable Long limit(BucketRecord bucket, String attribute) {
        String limit = bucket.getAttributesMap().get(attribute);
        return limit == null ? null : Long.valueOf(limit);
    }
}
