package io.rackweave.benchmarks.updates;

import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.stripes.SideBySide;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Numbered objects of one size, written through every gateway in turn. */
record SmallLoad(List<S3Client> gateways, AdminClient admin, String bucket, int objectBytes) {
    private static final int CLIENTS = 96;
    private static final int MOST_ATTEMPTS = 3;

    SmallLoad create() {
        gateways.getFirst().createBucket(request -> request.bucket(bucket));
        return this;
    }

    static String key(int number) {
        return "%07d".formatted(number);
    }

    /** Returns the bytes written. The round decides their values. */
    long write(int objects, int round, int clients) throws IOException {
        forEach(
                IntStream.range(0, objects),
                clients,
                (s3, number) -> value(number, round).put(s3, bucket, key(number)));
        return (long) objects * objectBytes;
    }

    long write(int objects, int round) throws IOException {
        return write(objects, round, CLIENTS);
    }

    void verify(IntStream numbers, int round) throws IOException {
        forEach(numbers, CLIENTS, (s3, number) -> value(number, round).verify(s3, bucket, key(number)));
    }

    SeededBytes value(int number, int round) {
        return new SeededBytes((long) round << 32 | number, objectBytes);
    }

    private void forEach(IntStream numbers, int clients, ObjIntConsumer<S3Client> request) throws IOException {
        SideBySide.forEach(numbers.boxed().toList(), clients, number -> {
            for (int attempt = 1; ; attempt++) {
                try {
                    request.accept(gateways.get(number % gateways.size()), number);
                    return;
                } catch (S3Exception e) {
                    if (attempt == MOST_ATTEMPTS) {
                        throw e;
                    }
                    System.err.println("Trying again after: " + e.getMessage());
                }
            }
        });
    }

    /** {@code commit} or {@code compact}. */
    void run(String job) {
        admin.runJob("/admin/v1/log/" + job, Duration.ofMinutes(20));
    }

    static SmallLoad on(EmbeddedCluster cluster, String bucket, int objectBytes) {
        return new SmallLoad(
                        cluster.running().stream().map(cluster::s3).toList(), cluster.admin("a1"), bucket, objectBytes)
                .create();
    }

    static SmallLoad on(RackLab lab, String bucket, int objectBytes) {
        List<NodeProcess> nodes = lab.cluster().nodes();
        return new SmallLoad(
                        nodes.stream().map(NodeProcess::s3).toList(),
                        nodes.getFirst().admin(),
                        bucket,
                        objectBytes)
                .create();
    }
}
