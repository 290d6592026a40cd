package io.rackweave.benchmarks.classes;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.KnownBucket;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.Trees;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Twelve processes change from RS(6,3) to RS(8,4) under load, with the leader and another node killed in the middle, and
 * then to the locally repairable code. A node is wiped and recovered in each code.
 */
public final class ChangeCode {
    private static final Duration PATIENCE = Duration.ofMinutes(10);
    private static final String STANDARD = "/admin/v1/storage-classes/STANDARD";
    private static final int LARGE_OBJECTS = 24;
    private static final int SMALL_OBJECTS = 100;

    private final RackLab lab;
    private final ProcessCluster cluster;
    private final NodeProcess gateway;
    private final AdminClient admin;
    private final KnownBucket bucket;
    private final Table recoveries = new Table(
            "Code",
            "Rebuilt, MB",
            "Repair across racks, MB",
            "Repair inside racks, MB",
            "All across racks, by the kernel, MB");

    private ChangeCode(RackLab lab) {
        this.lab = lab;
        cluster = lab.cluster();
        gateway = cluster.node(cluster.leader().id().value().equals("c4") ? "c3" : "c4");
        admin = gateway.admin();
        bucket = new KnownBucket(gateway.s3(), "classes");
    }

    public static void main(String[] arguments) throws Exception {
        try (var lab = RackLab.start(
                ClusterSpec.racks(4, 4, 4).setting("storage-classes: {STANDARD: {data: 6, parity: 3}}"))) {
            new ChangeCode(lab).run();
        }
    }

    private void run() throws Exception {
        for (int i = 0; i < LARGE_OBJECTS; i++) {
            bucket.put(gateway.s3(), "large-" + i, 6_000_000);
        }
        for (int i = 0; i < SMALL_OBJECTS; i++) {
            bucket.put(gateway.s3(), "small-" + i, 1000L * (i + 1));
        }
        admin.runJob("/admin/v1/log/commit", PATIENCE);
        recover("RS(6,3)");
        changeWithACrash();

        admin.runJob(STANDARD + "?data=6&parity=3&local-parity=1", PATIENCE);
        admin.runJob("/admin/v1/log/commit", PATIENCE);
        JsonNode local = recover("RS(6,3) and 1 local parity");
        recoveries.print();
        require(local.required("crossRackBytes").asLong() == 0, "chunk bytes crossed racks: " + local);
        cluster.kill(cluster.rack("b"));
        Poll.until("the gateway is ready", PATIENCE, admin::isReady);
        bucket.verify(gateway.s3());
        System.out.println("With rack b killed, all " + bucket.objects() + " objects read back.");
    }

    private void changeWithACrash() throws Exception {
        JsonNode dryRun = admin.post(STANDARD + "?data=8&parity=4&dryRun=true", "");
        long writesBefore = bucket.writes();
        long doneAtCrash;
        JsonNode report;
        try (var _ = bucket.load(gateway.s3(), Duration.ofMillis(50))) {
            String job = admin.startJob(STANDARD + "?data=8&parity=4&throttle=20MB/s");
            Poll.until(
                    "a third is re-encoded",
                    PATIENCE,
                    () -> 3 * bytesDone(job) > dryRun.required("bytesTotal").asLong());
            NodeProcess leader = cluster.leader();
            require(!leader.equals(gateway), "the gateway has come to lead; run again");
            doneAtCrash = bytesDone(job);
            cluster.kill(List.of(leader, cluster.node(leader.id().value().equals("b2") ? "a2" : "b2")));
            cluster.leader();
            require(codes().contains("6,3"), "the job was over before the crash");
            cluster.startAll();
            report = admin.awaitJob(job, PATIENCE);
        }
        require(report.required("state").asText().equals("done"), report.toString());
        Poll.until("every stripe is RS(8,4)", PATIENCE, () -> codes().equals(Set.of("8,4")));
        Poll.until("no stray chunk is left", PATIENCE, () -> filesOnDisk() == bucket.chunkFiles(admin));
        bucket.verify(gateway.s3());
        var table = new Table(
                "To re-encode, MB",
                "Done at the crash, MB",
                "Writes meanwhile",
                "Failed and sent again",
                "Objects read back",
                "Chunk files",
                "Named by objects",
                "Voters");
        table.row(
                megabytes(dryRun.required("bytesTotal").asLong()),
                megabytes(doneAtCrash),
                bucket.writes() - writesBefore,
                bucket.failedWrites(),
                bucket.objects(),
                filesOnDisk(),
                bucket.chunkFiles(admin),
                admin.status().required("voters").size());
        table.print();
    }

    private JsonNode recover(String code) {
        NodeProcess victim = cluster.node(cluster.leader().id().value().equals("a1") ? "a3" : "a1");
        victim.wipe();
        cluster.startAll();
        JsonNode before = admin.get("/admin/v1/traffic").required("repair");
        Traffic kernel = lab.network().traffic();
        JsonNode job = admin.runJob("/admin/v1/nodes/" + victim.id() + "/recover", PATIENCE);
        long crossed = lab.network().traffic().since(kernel).crossRackBytes();
        JsonNode after = admin.get("/admin/v1/traffic").required("repair");
        recoveries.row(
                code,
                megabytes(job.required("bytesDone").asLong()),
                megabytes(after.required("crossRack").asLong()
                        - before.required("crossRack").asLong()),
                megabytes(after.required("inRack").asLong()
                        - before.required("inRack").asLong()),
                megabytes(crossed));
        return job;
    }

    private long bytesDone(String job) {
        return admin.get("/admin/v1/jobs/" + job).required("bytesDone").asLong();
    }

    private Set<String> codes() {
        return bucket.stripes(admin).stream()
                .map(stripe -> stripe.required("data") + "," + stripe.required("parity"))
                .collect(Collectors.toSet());
    }

    private long filesOnDisk() {
        return cluster.nodes().stream()
                .flatMap(node -> node.config().data().stream())
                .flatMap(directory -> Trees.files(directory).stream())
                .filter(file -> file.toString().endsWith(".chunk"))
                .count();
    }

    private static double megabytes(long bytes) {
        return bytes / 1e6;
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalStateException(otherwise);
        }
    }
}
