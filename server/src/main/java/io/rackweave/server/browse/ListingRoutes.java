package io.rackweave.server.browse;

import static io.rackweave.server.browse.BucketRoutes.BUCKET;
import static io.rackweave.server.browse.S3Failures.explained;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Storage;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRequest;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lists a bucket's objects or their versions, a page at a time. */
public record ListingRoutes(Storage storage) {
    private static final int MAX_PAGE = 1000;

    record Entry(
            String key,
            String versionId,
            long size,
            String etag,
            String modified,
            String storageClass,
            boolean latest,
            boolean deleteMarker) {
        static Entry of(ObjectInfo info, boolean latest) {
            return new Entry(
                    info.key(),
                    info.versionId(),
                    info.size(),
                    info.etag(),
                    info.modified().toString(),
                    info.storageClass(),
                    latest,
                    info.deleteMarker());
        }
    }

    /** The query parameters that ask for the next page. */
    record Next(String after, @Nullable String afterVersion) {}

    record Listing(
            List<Entry> objects,
            List<String> prefixes,
            @Nullable Next next) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.get(BUCKET + "/objects", explained(this::objects)),
                AdminRoute.get(BUCKET + "/versions", explained(this::versions)));
    }

    private AdminResponse objects(AdminRequest request) {
        request.allowOnly("prefix", "delimiter", "after", "limit");
        var page = storage.objects().list(BucketRoutes.named(request, storage.buckets()), query(request));
        return answer(page, info -> Entry.of(info, true), last -> new Next(last.key(), null));
    }

    private AdminResponse versions(AdminRequest request) {
        request.allowOnly("prefix", "delimiter", "after", "afterVersion", "limit");
        String afterVersion = Names.versionId(request.optional("afterVersion").orElse(null));
        var page = storage.objects()
                .listVersions(BucketRoutes.named(request, storage.buckets()), query(request), afterVersion);
        return answer(
                page,
                version -> Entry.of(version.info(), version.latest()),
                last -> new Next(last.key(), last.versionId()));
    }

    private static ListQuery query(AdminRequest request) {
        String limit = request.optional("limit").orElse(Integer.toString(MAX_PAGE));
        if (!limit.matches("[1-9][0-9]{0,3}") || Integer.parseInt(limit) > MAX_PAGE) {
            throw new AdminException(400, "'limit' must be a whole number from 1 to " + MAX_PAGE + ".");
        }
        return new ListQuery(
                Names.key(request.optional("prefix").orElse("")),
                Names.key(request.optional("delimiter").orElse("")),
                Names.key(request.optional("after").orElse("")),
                Integer.parseInt(limit));
    }

    private static <T> AdminResponse answer(Page<T> page, Function<T, Entry> view, Function<Entry, Next> after) {
        List<Entry> entries = page.entries().stream().map(view).toList();
        List<String> prefixes = page.commonPrefixes();
        Next next = null;
        if (page.truncated()) {
            boolean endsWithPrefix = entries.isEmpty()
                    || (!prefixes.isEmpty()
                            && sortsAfter(prefixes.getLast(), entries.getLast().key()));
            next = endsWithPrefix ? new Next(prefixes.getLast(), null) : after.apply(entries.getLast());
        }
        return AdminResponse.ok(new Listing(entries, prefixes, next));
    }

    private static boolean sortsAfter(String one, String other) {
        return Arrays.compareUnsigned(one.getBytes(UTF_8), other.getBytes(UTF_8)) > 0;
    }
}
