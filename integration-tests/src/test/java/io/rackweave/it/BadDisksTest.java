package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.DiskReport;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.Rate;
import io.rackweave.config.RecoveryConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.ForwardingFiles;
import io.rackweave.testing.Poll;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import io.rackweave.testing.power.ClusterOnLoopDisks;
import io.rackweave.testing.power.LoopDisk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Real file systems fill up to their last block, and die, under a running cluster. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class BadDisksTest {
    private static final String BUCKET = "disks";
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final SeededBytes LARGE = new SeededBytes(1, 300_000);
    private static final SeededBytes SMALL = new SeededBytes(2, 3000);

    private ClusterOnLoopDisks machines;
    private EmbeddedCluster cluster;

    @BeforeAll
    void start() throws IOException {
        OutsideTools.loopDisks();
        var soon = new RecoveryConfig(
                Optional.of(Duration.ofSeconds(1)), Optional.empty(), Optional.empty(), new Rate(1 << 30));
        cluster = new EmbeddedCluster(config -> config.with(soon).with(StorageClass.of("STANDARD", 2, 1, 1)), 2, 1, 1);
        machines = new ClusterOnLoopDisks(cluster, 512 << 20);
        s3().createBucket(request -> request.bucket(BUCKET));
    }

    @AfterAll
    void stop() {
        if (machines != null) {
            machines.close();
        }
    }

    private S3Client s3() {
        return cluster.s3("c1");
    }

    private JsonNode status() {
        return cluster.admin("c1").status();
    }

    @Test
    @Order(1)
    void whileEveryDiskIsFullWritesAreRefusedAndReadsAndDeletesGoOn() throws IOException {
        LARGE.put(s3(), BUCKET, "doomed");
        Set<Path> doomed = Set.copyOf(cluster.chunkFiles());
        LARGE.put(s3(), BUCKET, "large");
        SMALL.put(s3(), BUCKET, "small");
        Poll.until(
                "each node holds room back",
                PATIENCE,
                () -> cluster.running().stream()
                        .allMatch(node -> Trees.bytes(cluster.dataOf(node).resolve("ballast")) > 14 << 20));
        var fillers = new ArrayList<Path>();
        for (String node : cluster.running()) {
            fillers.add(machines.disk(node).fill());
        }
        growTheRaftLog();

        for (SeededBytes refused : List.of(LARGE, SMALL, new SeededBytes(3, 0))) {
            Poll.until(
                    "a write is refused as such",
                    PATIENCE,
                    () -> statusOf(() -> refused.put(s3(), BUCKET, "new")) == 507);
        }
        LARGE.verify(s3(), BUCKET, "large");
        SMALL.verify(s3(), BUCKET, "small");
        s3().deleteObject(request -> request.bucket(BUCKET).key("doomed"));
        Poll.until("the chunks are gone", PATIENCE, () -> doomed.stream().noneMatch(Files::exists));

        fillers.forEach(Trees::delete);
        for (SeededBytes taken : List.of(LARGE, SMALL)) {
            Poll.until("writes are taken again", PATIENCE, () -> statusOf(() -> taken.put(s3(), BUCKET, "new")) == 200);
            taken.verify(s3(), BUCKET, "new");
        }
        Poll.until("all voters are back", PATIENCE, () -> status().get("voters").size() == 3);
        await().atMost(PATIENCE)
                .untilAsserted(() ->
                        assertThat(status().findValues("faults")).hasSize(4).allMatch(JsonNode::isEmpty));
    }

    /** So that voters meet the full disk before they notice it. */
    private void growTheRaftLog() {
        try {
            cluster.catalog("c1")
                    .submit(Command.newBuilder()
                            .setForgetFiles(ForgetFiles.newBuilder().setNode("x".repeat(1 << 20))));
        } catch (IOException _) {
            // It may have halted a majority of them, for a moment.
        }
    }

    private static int statusOf(Runnable request) {
        try {
            request.run();
            return 200;
        } catch (S3Exception e) {
            return e.statusCode();
        } catch (SdkException _) {
            return 0;
        }
    }

    @Test
    @Order(2)
    void aDeadDiskShowsInStatusAndLosesItsChunksLogAndVoteToAnotherNode() throws IOException {
        String victim = status().get("voters").toString().contains("a1") ? "a1" : "a2";
        var keys = new ArrayList<String>();
        List<Path> had = cluster.chunkFiles(victim);
        while (had.containsAll(cluster.chunkFiles(victim))) {
            keys.add("key" + keys.size());
            LARGE.put(s3(), BUCKET, keys.getLast());
        }
        SMALL.put(s3(), BUCKET, "pending");
        machines.disk(victim).cutPower();

        Poll.until("a write goes round it", PATIENCE, () -> statusOf(() -> SMALL.put(s3(), BUCKET, "after")) == 200);
        Poll.until(
                "it has been recovered",
                PATIENCE,
                () -> cluster.admin("c1")
                        .get("/admin/v1/jobs")
                        .path("jobs")
                        .valueStream()
                        .anyMatch(job -> job.path("subject").asText().equals(victim)
                                && job.path("state").asText().equals("done")));
        Poll.until("the cluster is whole without it", PATIENCE, () -> {
            JsonNode status = status();
            return status.path("degradedStripes").asLong(-1) == 0
                    && status.path("voters").size() == 3
                    && !status.path("voters").toString().contains(victim);
        });
        await().atMost(PATIENCE).untilAsserted(() -> {
            JsonNode node = status().get("nodes").get(victim.equals("a1") ? 0 : 1);
            assertThat(node.get("disksInService").asInt()).isZero();
            assertThat(node.get("faults").findValuesAsText("part")).contains("chunks", "log");
        });

        cluster.stop("b1");
        Poll.until("there is a leader", PATIENCE, () -> statusOf(() -> SMALL.verify(s3(), BUCKET, "pending")) == 200);
        keys.forEach(key -> LARGE.verify(s3(), BUCKET, key));
        SMALL.verify(cluster.s3(victim), BUCKET, "after");
    }

    @Test
    @Order(3)
    void aNodeStartsWithoutASecondDiskThatIsDead(@TempDir Path second) throws IOException {
        try (var disk = new LoopDisk(second, 64 << 20);
                var single = EmbeddedCluster.start(config -> withSecondDisk(config, second), 1)) {
            single.stop("a1");
            disk.cutPower();
            single.startAll();
            single.s3("a1").createBucket(request -> request.bucket(BUCKET));
            LARGE.put(single.s3("a1"), BUCKET, "large");
            Poll.until(
                    "status names the disk",
                    PATIENCE,
                    () -> single.admin("a1")
                            .status()
                            .at("/nodes/0/faults/0/directory")
                            .asText()
                            .equals(second.toString()));
        }
    }

    @Test
    @Order(4)
    void oneFailedSyncOfTheLogTakesItsWholeDiskOutOfService(@TempDir Path second) throws IOException {
        var failing = new AtomicBoolean();
        try (var single = new EmbeddedCluster(config -> withSecondDisk(config, second), 1)) {
            single.refit("a1", machine -> machine.with(new FailingLogSync(machine.files(), failing)));
            single.startAll();
            S3Client s3 = single.s3("a1");
            s3.createBucket(request -> request.bucket(BUCKET));
            failing.set(true);
            assertThat(statusOf(() -> SMALL.put(s3, BUCKET, "small"))).isEqualTo(503);
            assertThat(failing).as("the fault, which comes once").isFalse();
            Poll.until(
                    "only the second disk serves",
                    PATIENCE,
                    () -> single.admin("a1")
                                    .status()
                                    .at("/nodes/0/disksInService")
                                    .asInt()
                            == 1);
            assertThat(statusOf(() -> SMALL.put(s3, BUCKET, "small"))).isEqualTo(503);
            LARGE.put(s3, BUCKET, "large");
            LARGE.verify(s3, BUCKET, "large");
        }
    }

    @Test
    void anIndexThatMeetsAFullDiskGoesOnWhenRoomReturns(@TempDir Path directory) throws IOException {
        var ref = new ChunkRef(1, 1, 0, 0);
        try (var disk = new LoopDisk(directory, 64 << 20)) {
            Path filler;
            try (ChunkStore store = openStore(directory)) {
                store.createZeroed(ref, 4096);
                filler = disk.fill();
                assertThatThrownBy(() ->
                                store.confirm(LongStream.range(2, 2000).boxed().toList()))
                        .isInstanceOfSatisfying(
                                ChunkException.class,
                                e -> assertThat(e.reason()).isEqualTo(ChunkException.Reason.DISK_FULL));
                assertThat(store.verify(ref).length()).isEqualTo(4096);
                Files.delete(filler);
                Poll.until("the index takes writes again", PATIENCE, () -> {
                    try {
                        return store.createZeroed(new ChunkRef(2, 2, 0, 0), 4096)
                                        .length()
                                == 4096;
                    } catch (IOException e) {
                        assertThat(store.disks()).as(e.toString()).allMatch(DiskReport::inService);
                        return false;
                    }
                });
                disk.fill();
            }
            try (ChunkStore store = openStore(directory)) {
                assertThat(store.disks()).noneMatch(DiskReport::inService).noneMatch(DiskReport::isBroken);
                Files.delete(filler);
                Poll.until(
                        "the disk opens",
                        PATIENCE,
                        () -> store.disks().getFirst().inService());
                assertThat(store.verify(ref).length()).isEqualTo(4096);
            }
        }
    }

    @Test
    void anIndexThatMeetsALackOfInodesShowsAFaultAndReopensWhenTheyReturn(@TempDir Path directory) throws IOException {
        var ref = new ChunkRef(1, 1, 0, 0);
        List<Long> many = LongStream.range(2, 5000).boxed().toList();
        try (var _ = new LoopDisk(directory, 64 << 20);
                ChunkStore store = openStore(directory)) {
            store.createZeroed(ref, 4096);
            Path hoard = Files.createDirectory(directory.resolve("hoard"));
            assertThatThrownBy(() -> {
                        for (int file = 0; file < 1_000_000; file++) {
                            Files.createFile(hoard.resolve("f" + file));
                        }
                    })
                    .isInstanceOf(IOException.class);

            // The index needs a new file each time that it has taken 2 MiB.
            assertThatThrownBy(() -> {
                        for (int write = 0; write < 200; write++) {
                            store.confirm(many);
                        }
                    })
                    .isInstanceOf(ChunkException.class);
            assertThat(store.disks().getFirst().fault()).contains("index");
            assertThat(store.verify(ref).length()).isEqualTo(4096);

            Trees.delete(hoard);
            Poll.until(
                    "the fault is gone",
                    PATIENCE,
                    () -> store.disks().getFirst().fault() == null);
            store.createZeroed(new ChunkRef(2, 2, 0, 0), 4096);
            assertThat(store.chunks(null, 10)).hasSize(2);
        }
    }

    private static ChunkStore openStore(Path directory) throws IOException {
        return ChunkStore.open(
                List.of(directory.resolve("chunks")), FileAccess.local(), ByteBufAllocator.DEFAULT, new Random(1));
    }

    private static ClusterConfig withSecondDisk(ClusterConfig config, Path second) {
        NodeConfig node = config.topology().nodes().getFirst();
        return config.with(new Topology(List.of(
                NodeConfig.of("a1", "a", node.host(), node.port(), node.data().getFirst(), second))));
    }

    private record FailingLogSync(FileAccess files, AtomicBoolean failing) implements ForwardingFiles {
        @Override
        public void syncDirectory(Path directory) throws IOException {
            if (directory.endsWith("log") && failing.getAndSet(false)) {
                throw new IOException("Input/output error");
            }
            files.syncDirectory(directory);
        }
    }
}
