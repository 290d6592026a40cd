package io.rackweave.server.objects;

import static io.rackweave.server.objects.StoreFailures.translated;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketRecords;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.UpdateBucket;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Buckets, which are nothing but records in the catalog. */
public record ClusterBuckets(Catalog catalog) implements BucketStore {
    @Override
    public Bucket create(String name, Map<String, String> attributes) {
        var create = CreateBucket.newBuilder().setName(name).putAllAttributes(attributes);
        return Records.bucket(
                translated(() -> catalog.submit(Command.newBuilder().setCreateBucket(create), BucketRecord.parser())));
    }

    @Override
    public Bucket get(String name) {
        return Records.bucket(
                translated(() -> catalog.query(Query.newBuilder().setBucket(name), BucketRecord.parser())));
    }

    @Override
    public Stream<Bucket> list() {
        return Stream.iterate(
                        Optional.of(page("")),
                        Optional::isPresent,
                        last -> last.filter(BucketRecords::getTruncated)
                                .map(page ->
                                        page(page.getBucketsList().getLast().getName())))
                .flatMap(page -> page.orElseThrow().getBucketsList().stream())
                .map(Records::bucket);
    }

    private BucketRecords page(String after) {
        return translated(() -> catalog.query(Query.newBuilder().setBucketsAfter(after), BucketRecords.parser()));
    }

    @Override
    public void update(Bucket bucket, AttributeChanges changes) {
        var update = UpdateBucket.newBuilder().setBucket(Records.name(bucket)).setEdit(Records.edit(changes));
        translated(() -> catalog.submit(Command.newBuilder().setUpdateBucket(update), Nothing.parser()));
    }

    @Override
    public void delete(Bucket bucket) {
        translated(() -> catalog.submit(Command.newBuilder().setDeleteBucket(Records.name(bucket)), Nothing.parser()));
    }
}
