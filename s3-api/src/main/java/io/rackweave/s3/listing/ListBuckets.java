package io.rackweave.s3.listing;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.bucket.Regions;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.BucketStore;
import java.time.Instant;

/** Lists the caller's buckets. */
public record ListBuckets(BucketStore buckets) implements Operation {
    private static final int MAX_PAGE = 10_000;

    /** Without the attributes, which can be large. */
    private record Listed(String name, Instant created, String region) {}

    @Override
    public S3Response handle(Call call) {
        var query = call.query();
        String size = query.getNonEmpty("max-buckets");
        int limit = size == null ? Integer.MAX_VALUE : (int) Numbers.inRange("max-buckets", size, 1, MAX_PAGE);
        String after = ContinuationToken.keyOf(query.getOrEmpty("continuation-token"));
        String prefix = query.getOrEmpty("prefix");
        String region = query.getNonEmpty("bucket-region");
        var found = buckets.list()
                .filter(bucket -> call.user().equals(Owners.of(bucket)))
                .filter(bucket ->
                        bucket.name().startsWith(prefix) && bucket.name().compareTo(after) > 0)
                .filter(bucket -> region == null || region.equals(Regions.of(bucket)))
                .limit(limit + 1L)
                .map(bucket -> new Listed(bucket.name(), bucket.created(), Regions.of(bucket)))
                .toList();

        var xml = XmlWriter.document("ListAllMyBucketsResult")
                .addUser("Owner", call.user())
                .start("Buckets");
        for (var bucket : found.subList(0, Math.min(limit, found.size()))) {
            xml.start("Bucket")
                    .add("Name", bucket.name())
                    .add("CreationDate", Dates.xml(bucket.created()))
                    .add("BucketRegion", bucket.region())
                    .end();
        }
        xml.end().add("Prefix", query.getNonEmpty("prefix"));
        if (found.size() > limit)
            xml.add(
                    "ContinuationToken",
                    ContinuationToken.after(found.get(limit - 1).name()));
        return S3Response.xml(xml);
    }
}
