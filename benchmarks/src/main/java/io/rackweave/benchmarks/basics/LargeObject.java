package io.rackweave.benchmarks.basics;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.ByteSize;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import software.amazon.awssdk.services.s3.S3Client;

/** One PUT and GET of 5 GiB (or the size given) through nodes with little memory, and its cost on disk. */
public final class LargeObject {
    private static final String BUCKET = "large";
    private static final String KEY = "object";

    private LargeObject() {}

    public static void main(String[] arguments) throws IOException {
        SeededBytes object = new SeededBytes(
                1, ByteSize.parse(arguments.length > 0 ? arguments[0] : "5GiB").bytes());
        ClusterSpec spec = ClusterSpec.racks(3, 3, 3).eachNode(node -> {
            node.jvm(ClusterSpec.FULL_JVM);
            node.addFlags("-Xmx256m", "-XX:MaxDirectMemorySize=256m", "-XX:+ExitOnOutOfMemoryError");
        });
        try (ProcessCluster cluster = ProcessCluster.start(spec)) {
            NodeProcess gateway = cluster.node("a1");
            S3Client s3 = gateway.s3();
            s3.createBucket(request -> request.bucket(BUCKET));
            Table table = new Table(new ByteSize(object.size()) + " object", "Measured");
            long empty = cluster.bytesOnDisk();

            long start = System.nanoTime();
            object.put(s3, BUCKET, KEY);
            table.row("PUT", Poll.since(start));
            start = System.nanoTime();
            object.verify(s3, BUCKET, KEY);
            table.row("GET, every byte compared", Poll.since(start));
            table.row("The gateway's peak resident memory", new ByteSize(gateway.memoryBytes("VmHWM")));
            double ratio = (double) (cluster.bytesOnDisk() - empty) / object.size();
            table.row("Growth of all data directories / size", String.format(Locale.ROOT, "%.4f", ratio));

            s3.deleteObject(request -> request.bucket(BUCKET).key(KEY));
            table.row(
                    "From DELETE until under 1% is left",
                    Poll.until(
                            "the space is back",
                            Duration.ofMinutes(10),
                            () -> cluster.bytesOnDisk() - empty < object.size() / 100));
            table.print();
        }
    }
}
