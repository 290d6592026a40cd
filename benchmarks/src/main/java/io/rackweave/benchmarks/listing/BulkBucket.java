package io.rackweave.benchmarks.listing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResults;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.testing.EmbeddedCluster;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.Callable;
import java.util.stream.Gatherers;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;

/** A bucket on a node of its own. It is filled and emptied by commands to the node's catalog, which spares the HTTP. */
final class BulkBucket implements AutoCloseable {
    private static final String NODE = "a1";
    private static final String BUCKET = "bucket";
    private static final int BATCH = 1000;
    private static final int WRITERS = 250;
    private static final int ATTEMPTS = 5;

    private final EmbeddedCluster cluster = EmbeddedCluster.start(1);
    private final Catalog catalog = cluster.catalog(NODE);
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final BucketName name;

    BulkBucket(boolean versioned) throws IOException {
        cluster.s3(NODE).createBucket(create -> create.bucket(BUCKET));
        if (versioned) {
            cluster.s3(NODE)
                    .putBucketVersioning(put ->
                            put.bucket(BUCKET).versioningConfiguration(versioning -> versioning.status("Enabled")));
        }
        long id = catalog.query(Query.newBuilder().setBucket(BUCKET), BucketRecord.parser())
                .getId();
        name = BucketName.newBuilder().setName(BUCKET).setId(id).build();
    }

    /** Publishes empty objects, each by the command that a PUT sends. */
    void put(Stream<String> keys) {
        keys.gather(Gatherers.mapConcurrent(WRITERS, key -> patiently(() -> publish(key))))
                .forEach(_ -> {});
    }

    /** On a busy machine the node may stall for longer than a command waits. To repeat one does no harm here. */
    private static <T> T patiently(Callable<T> command) {
        for (int attempt = 1; ; attempt++) {
            try {
                return command.call();
            } catch (Exception e) {
                if (attempt == ATTEMPTS || !(e instanceof UnavailableException)) throw new IllegalStateException(e);
            }
        }
    }

    private Published publish(String key) throws IOException {
        try (Lease lease = catalog.briefLease()) {
            var publish = PublishObject.newBuilder()
                    .setBucket(name)
                    .setKey(key)
                    .setEtag("d41d8cd98f00b204e9800998ecf8427e")
                    .setStorageClass("STANDARD")
                    .putAttributes("owner", "root")
                    .putAttributes("checksum", "CRC64NVME:AAAAAAAAAAA=")
                    .setWritten(NewContent.newBuilder().setId(lease.nextId()));
            return lease.submit(Command.newBuilder().setPublishObject(publish), Published.parser());
        }
    }

    void delete(Stream<String> keys) {
        for (var batch = keys.gather(Gatherers.windowFixed(BATCH)).iterator(); batch.hasNext(); ) {
            var delete = DeleteObjects.newBuilder().setBucket(name);
            batch.next()
                    .forEach(key -> delete.addDeletions(KeyDeletion.newBuilder().setKey(key)));
            patiently(() -> catalog.submit(Command.newBuilder().setDeleteObjects(delete), DeletionResults.parser()));
        }
    }

    /** Nanoseconds for a ListObjectsV2 of a full page. The client signs before and parses nothing. */
    long timeRequest(String after, String delimiter) throws IOException, InterruptedException {
        var unsigned = SdkHttpRequest.builder()
                .method(SdkHttpMethod.GET)
                .uri(cluster.s3Endpoint(NODE).resolve("/" + BUCKET))
                .putRawQueryParameter("list-type", "2")
                .putRawQueryParameter("start-after", after)
                .putRawQueryParameter("delimiter", delimiter)
                .build();
        SdkHttpRequest signed = AwsV4HttpSigner.create()
                .sign(sign -> sign.request(unsigned)
                        .identity(AwsBasicCredentials.create(
                                cluster.secrets().accessKey(), cluster.secrets().secretKey()))
                        .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                        .putProperty(AwsV4HttpSigner.REGION_NAME, "us-east-1"))
                .request();
        var request = HttpRequest.newBuilder(signed.getUri());
        signed.forEachHeader((header, values) -> {
            if (!header.equalsIgnoreCase("host")) request.header(header, values.getFirst());
        });
        long start = System.nanoTime();
        byte[] body = http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray())
                .body();
        long nanos = System.nanoTime() - start;
        String xml = new String(body, UTF_8);
        if (!xml.contains("<KeyCount>" + Listing.PAGE + "<"))
            throw new IllegalStateException("Not a full page: " + xml);
        return nanos;
    }

    /** Nanoseconds for the catalog's share of that request. */
    long timeQuery(String after, String delimiter) throws IOException {
        var list = ListKeys.newBuilder()
                .setBucket(name)
                .setAfter(after)
                .setDelimiter(delimiter)
                .setLimit(Listing.PAGE);
        long start = System.nanoTime();
        catalog.query(Query.newBuilder().setListObjects(list), KeyPage.parser());
        return System.nanoTime() - start;
    }

    @Override
    public void close() {
        http.shutdownNow();
        cluster.close();
    }
}
