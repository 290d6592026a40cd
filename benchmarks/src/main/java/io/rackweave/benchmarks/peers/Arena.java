package io.rackweave.benchmarks.peers;

import io.rackweave.benchmarks.lab.LabNetwork;
import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.stripes.SideBySide;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

/** Both stores, running in one rack lab. */
final class Arena implements AutoCloseable {
    static final String HEALED_BUCKET = "healed";

    private static final int LOADERS = 16;

    final RackLab lab;
    final Store rackweave;
    final Store minio;

    Arena(Path minioBinary, ClusterSpec spec, Consumer<LabNetwork> wiring) throws IOException {
        if (!Files.isExecutable(minioBinary)) {
            throw new IllegalArgumentException(minioBinary + " is not a program. Give the path of MinIO's binary.");
        }
        lab = RackLab.create(
                spec.setting("recovery: {auto-after: off}").eachNode(node -> node.jvm(ClusterSpec.FULL_JVM)));
        rackweave = new RackweaveStore(lab.cluster());
        minio = new MinioStore(minioBinary, lab);
        try {
            wiring.accept(lab.network());
            Files.createDirectories(lab.cluster().scratch());
            for (Store store : stores()) {
                store.startAll();
                try (S3Client s3 = client(store)) {
                    Stream.concat(
                                    Stream.of(HEALED_BUCKET),
                                    Stream.of(Work.values()).map(Work::bucket))
                            .distinct()
                            .forEach(bucket -> s3.createBucket(request -> request.bucket(bucket)));
                }
            }
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    List<Store> stores() {
        return List.of(rackweave, minio);
    }

    /** Stores the objects that a row reads, unless an earlier row did. */
    void load(Store store, Work work) throws IOException {
        if (count(store, work.bucket()) == 0) {
            load(store, work.bucket(), work.objects, work.objectBytes);
        }
    }

    void load(Store store, String bucket, int objects, long objectBytes) throws IOException {
        try (S3Client s3 = client(store)) {
            SideBySide.forEach(
                    IntStream.range(0, objects).boxed().toList(),
                    LOADERS,
                    number -> new SeededBytes(number, objectBytes).put(s3, bucket, "loaded/" + number));
        }
        store.commit();
    }

    long count(Store store, String bucket) {
        try (S3Client s3 = client(store)) {
            return s3.listObjectsV2Paginator(request -> request.bucket(bucket)).contents().stream()
                    .count();
        }
    }

    void empty(Store store, String bucket) {
        try (S3Client s3 = client(store)) {
            for (var page : s3.listObjectsV2Paginator(request -> request.bucket(bucket))) {
                List<ObjectIdentifier> keys = page.contents().stream()
                        .map(object ->
                                ObjectIdentifier.builder().key(object.key()).build())
                        .toList();
                if (!keys.isEmpty()) {
                    s3.deleteObjects(request -> request.bucket(bucket).delete(delete -> delete.objects(keys)));
                }
            }
        }
    }

    private S3Client client(Store store) {
        return lab.cluster()
                .secrets()
                .s3Client(store.endpoints().getLast())
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .serviceConfiguration(config -> config.chunkedEncodingEnabled(false))
                .build();
    }

    @Override
    public void close() {
        try (lab) {
            minio.close();
        }
    }
}
