package io.rackweave.benchmarks.faults;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.RackId;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.LeanBucket;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** What is checked after the last fault: every object's bytes, and every chunk file. */
record Audit(Testbed testbed, Ledger ledger, Clients clients, Healing healing) {
    private static final int FOOTER_BYTES = 40;
    private static final int TRIES = 3;

    /** Lists and reads every key that was ever used, into the history, where the checker finds what is lost. */
    void readEverything() {
        Queue<Groups.Group> groups = new ConcurrentLinkedQueue<>(ledger.groups().all());
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (NodeProcess node : testbed.cluster().running()) threads.execute(() -> read(node, groups));
        }
        if (!groups.isEmpty()) ledger.findings().add(Findings.Kind.NOT_TESTED, groups.size() + " groups were not read");
    }

    private void read(NodeProcess node, Queue<Groups.Group> groups) {
        try (LeanS3 s3 = node.leanS3(Availability.PATIENCE)) {
            Client client = clients.of(node, s3);
            for (Groups.Group group = groups.poll(); group != null; group = groups.poll()) {
                Optional<String> error = client.readFinally(group);
                for (int tried = 1; tried < TRIES && error.isPresent(); tried++) {
                    Thread.sleep(Duration.ofSeconds(1));
                    error = client.readFinally(group);
                }
                error.ifPresent(detail -> ledger.findings().add(Findings.Kind.LOST_WRITE, detail));
            }
        } catch (IOException | InterruptedException | RuntimeException e) {
            ledger.findings().add(Findings.Kind.NOT_TESTED, "reading through " + node + " ended with " + e);
        }
    }

    /** Shows that the redundancy is really there. */
    void readEverythingWithoutARack(RackId rack) {
        List<NodeProcess> nodes = testbed.cluster().rack(rack.value());
        nodes.forEach(node -> ledger.availability().leaves(node.id()));
        ledger.availability().faultBegins(System.nanoTime());
        testbed.cluster().kill(nodes);
        testbed.cluster().running().forEach(NodeProcess::awaitReady);
        readEverything();
        testbed.cluster().startAll();
    }

    /** The files on the disks must be exactly the chunks of the versions' stripes. Returns the number of versions. */
    int compareChunks() throws IOException {
        var queries = new ArrayList<String>();
        try (LeanS3 s3 = connect()) {
            for (String name : Groups.BUCKETS) {
                var bucket = new LeanBucket(s3, name);
                // Uploads that faults cut short hold chunks rightly, and no key leads to them.
                bucket.abortUploads();
                for (LeanBucket.Version version : bucket.versions(""))
                    queries.add("bucket=" + name + "&key=" + version.key() + "&versionId=" + version.id());
            }
        }
        healing.await(Findings.Kind.STRAY_CHUNK, "the chunk files are those of the objects", () -> mismatches(queries));
        return queries.size();
    }

    /** Nothing may be left, not even in a stripe that the catalog has lost count of. */
    void deleteEverything() throws IOException {
        try (LeanS3 s3 = connect()) {
            for (String name : Groups.BUCKETS) new LeanBucket(s3, name).delete();
        }
        healing.await(Findings.Kind.STRAY_CHUNK, "no chunk file is left", () -> mismatches(List.of()));
    }

    private LeanS3 connect() {
        return testbed.cluster().running().getFirst().leanS3(Duration.ofMinutes(1));
    }

    /** Each query names a version to locate. */
    private List<String> mismatches(List<String> queries) {
        var wanted = new HashSet<String>();
        AdminClient admin = testbed.cluster().leader().admin();
        for (String query : queries) {
            for (JsonNode stripe : admin.get("/admin/v1/locate?" + query).required("stripes")) {
                for (JsonNode chunk : stripe.required("chunks")) {
                    chunk.required("nodes")
                            .forEach(node -> wanted.add(name(
                                    node.asText(),
                                    stripe.required("id").asText(),
                                    chunk.required("index").asInt())));
                }
            }
        }
        var mismatches = new ArrayList<String>();
        for (NodeProcess node : testbed.cluster().nodes()) {
            for (Path file : node.chunkFiles()) {
                String name = nameInFooter(node, file);
                if (!wanted.remove(name)) mismatches.add("stray " + name + " in " + file.getFileName());
            }
        }
        wanted.forEach(name -> mismatches.add("missing " + name));
        return mismatches;
    }

    private static String nameInFooter(NodeProcess node, Path chunk) {
        try (var file = new RandomAccessFile(chunk.toFile(), "r")) {
            file.seek(file.length() - FOOTER_BYTES);
            return name(node.id().value(), HexFormat.of().toHexDigits(file.readLong()), file.readInt());
        } catch (IOException e) {
            return "file on " + node + " (" + e.getMessage() + ")";
        }
    }

    private static String name(String node, String stripe, int index) {
        return "chunk " + index + " of stripe " + stripe + " on " + node;
    }
}
