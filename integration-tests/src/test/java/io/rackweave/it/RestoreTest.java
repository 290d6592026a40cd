package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.Delta;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.ByteSize;
import io.rackweave.config.LogConfig;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.JudgeFiles;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.metadata.proto.Verdicts;
import io.rackweave.server.cli.admin.AdminCommand;
import io.rackweave.server.node.StoppedNode;
import io.rackweave.testing.Damage;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Poll;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import io.rackweave.testing.formats.Inventory;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** One story: a backup, more writes, the loss of most voters, a restore of the backup, and then of a survivor's log. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RestoreTest {
    private static final String BUCKET = "restore";
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int FOOTER_BYTES = 40;
    private static final List<String> NODES = List.of("a1", "b1", "c1");
    private static final SeededBytes LARGE = new SeededBytes(1, 300_000);
    private static final SeededBytes SMALL = new SeededBytes(2, 3000);
    private static final SeededBytes NEWER_LARGE = new SeededBytes(3, 300_000);
    private static final SeededBytes NEWER_SMALL = new SeededBytes(4, 3000);

    private EmbeddedCluster cluster;
    private Path directory;
    private Path backup;
    private Path salvaged;
    private String survivor;
    private String lostVersion;
    private List<String> beforeTheLoss;
    private Set<Path> chunksBeforeTheLoss;

    @BeforeAll
    void backUpAndWriteOn(@TempDir Path temporary) throws IOException {
        directory = temporary;
        backup = directory.resolve("backup");
        salvaged = directory.resolve("salvaged");
        var patient = new LogConfig(Duration.ofHours(1), ByteSize.mebibytes(256), 1000, OptionalInt.empty());
        cluster = EmbeddedCluster.start(config -> config.with(patient), 1, 1, 1);
        Files.writeString(
                directory.resolve("cluster.yaml"),
                cluster.config().topology().nodes().stream()
                        .map(node -> "  %s: [{id: %s, host: %s, port: %d, data: ['%s']}]"
                                .formatted(
                                        node.rack(),
                                        node.id(),
                                        node.host(),
                                        node.port(),
                                        node.data().getFirst()))
                        .collect(Collectors.joining("\n", "racks:\n", "\n")));
        s3().createBucket(request -> request.bucket(BUCKET));
        s3().createBucket(request -> request.bucket("versioned"));
        s3().putBucketVersioning(
                        request -> request.bucket("versioned").versioningConfiguration(to -> to.status("Enabled")));
        LARGE.put(s3(), BUCKET, "repaired");
        Path repaired = cluster.chunkFiles("a1").getFirst();
        LARGE.put(s3(), BUCKET, "large");
        SMALL.put(s3(), BUCKET, "committed");
        SMALL.put(s3(), BUCKET, "overwritten");
        admin("commit");
        SMALL.put(s3(), BUCKET, "pending");
        fillMoreThanOnePage();

        admin("catalog", "backup", backup.toString());

        NEWER_LARGE.put(s3(), BUCKET, "newer/large");
        NEWER_SMALL.put(s3(), BUCKET, "newer/committed");
        NEWER_SMALL.put(s3(), BUCKET, "overwritten");
        lostVersion = putVersion();
        admin("commit");
        Files.delete(repaired);
        admin("scrub");
        NEWER_SMALL.put(s3(), BUCKET, "newer/pending");
        beforeTheLoss = Inventory.of(s3());
        survivor = admin("status").get("leader").asText();
    }

    private void fillMoreThanOnePage() throws IOException {
        for (int i = 0; i < 2; i++) {
            var bucket = CreateBucket.newBuilder().setName("padding" + i).putAttributes("padding", "x".repeat(140_000));
            cluster.catalog("a1").submit(Command.newBuilder().setCreateBucket(bucket));
        }
    }

    @AfterAll
    void stop() {
        cluster.close();
    }

    @Test
    @Order(1)
    void aRunningNodeADamagedFileAndAnotherClustersIdAreRefused() throws IOException {
        assertThatThrownBy(() -> onNode("a1", "restore", backup.toString())).hasMessageContaining("is locked");
        assertThatThrownBy(() -> admin("catalog", "backup", backup.toString())).hasMessageContaining("exists");
        assertThat(cluster.admin("a1")
                        .send("GET", "/admin/v1/catalog/backup?cursor=*", "")
                        .statusCode())
                .isEqualTo(400);
        stopAll();
        chunksBeforeTheLoss = Set.copyOf(cluster.chunkFiles());
        List<Path> before = Trees.files(cluster.dataOf("a1"));

        byte[] bytes = Files.readAllBytes(backup);
        Path damaged = directory.resolve("damaged");
        for (int length : List.of(0, bytes.length / 2, bytes.length - 1)) {
            Files.write(damaged, Arrays.copyOf(bytes, length));
            assertThatThrownBy(() -> onNode("a1", "restore", damaged.toString()))
                    .hasMessageContaining("is damaged");
        }
        Damage.flipByte(Files.write(damaged, bytes), bytes.length - 6);
        assertThatThrownBy(() -> onNode("a1", "restore", damaged.toString())).hasMessageContaining("is damaged");
        assertThatThrownBy(() -> onNode("a1", "rejoin", UUID.randomUUID().toString()))
                .hasMessageContaining("another cluster");
        assertThat(Trees.files(cluster.dataOf("a1"))).isEqualTo(before);
    }

    @Test
    @Order(2)
    void anOlderBackupServesWhatItKnowsAndHarmsNothingNewer() throws IOException {
        NODES.stream()
                .filter(node -> !node.equals(survivor))
                .forEach(node -> Trees.delete(cluster.dataOf(node).resolve("catalog")));
        long index =
                onNode(survivor, "salvage", salvaged.toString()).get("index").asLong();
        String id = restore(backup);

        assertThat(admin("catalog").get("restoredFrom").asText())
                .isEqualTo(admin("catalog", "check", backup.toString())
                        .get("taken")
                        .asText());
        assertThat(admin("catalog", "reconcile").get("message").asText()).contains("other disks: 1.");
        List.of("large", "repaired").forEach(key -> LARGE.verify(s3(), BUCKET, key));
        List.of("committed", "pending").forEach(key -> SMALL.verify(s3(), BUCKET, key));
        assertThatThrownBy(() -> SMALL.verify(s3(), BUCKET, "overwritten")).isInstanceOf(S3Exception.class);
        assertThatThrownBy(() -> NEWER_LARGE.verify(s3(), BUCKET, "newer/large"))
                .isInstanceOf(NoSuchKeyException.class);
        assertThat(admin("scrub").get("affectedObjects").toString()).isEqualTo("[\"restore/overwritten\"]");

        assertThat(putVersion()).isGreaterThan(lostVersion);
        LARGE.put(s3(), BUCKET, "between");
        s3().deleteObject(request -> request.bucket(BUCKET).key("overwritten"));
        admin("commit");
        assertThat(doomedFiles()).isEmpty();
        stopAll();
        assertThat(cluster.chunkFiles()).containsAll(chunksBeforeTheLoss);

        String setAside =
                cluster.dataOf(survivor).resolve("before-restore/" + id).toString();
        assertThat(onNode(survivor, "salvage", directory.resolve("again").toString(), "--from", setAside)
                        .get("index")
                        .asLong())
                .isEqualTo(index);
    }

    @Test
    @Order(3)
    void aSurvivingVotersLogBringsEverythingBack() throws IOException {
        restore(salvaged);
        admin("catalog", "reconcile");
        assertThat(Inventory.of(s3())).isEqualTo(beforeTheLoss);
        assertThat(admin("scrub").get("state").asText()).isEqualTo("done");

        assertThat(doomedFiles()).isEmpty();
        assertThat(admin("catalog", "discard-newer").get("restoredFrom").isNull())
                .isTrue();
        Poll.until(
                "what the first restore wrote is given up",
                PATIENCE,
                () -> !doomedFiles().isEmpty());

        cluster.stop("b1");
        assertThat(Inventory.of(s3())).isEqualTo(beforeTheLoss);
    }

    @Test
    @Order(4)
    void aRestoredNodeStopsAMajorityThatStillHasTheOldCatalog() throws IOException {
        cluster.stop("b1");
        String id = onNode("b1", "restore", salvaged.toString()).get("cluster").asText();
        cluster.startNodes("b1");
        Poll.until(
                "the others have stopped",
                PATIENCE,
                () -> Stream.of("a1", "c1").allMatch(node -> {
                    try {
                        return onNode(node, "rejoin", id).has("cluster");
                    } catch (IllegalStateException stillLocked) {
                        return false;
                    }
                }));
        assertThat(cluster.admin("b1").send("GET", "/health/live", "").statusCode())
                .isEqualTo(200);
    }

    @Test
    @Order(5)
    void aWrongClockIsRefusedAndAStagedCommitIsKept() throws IOException {
        stopAll();
        var staged = new ChunkRef(1, 1, 0, 0);
        try (ChunkStore store = chunksOfA1()) {
            store.createZeroed(staged, 4096);
            store.stage(staged, 7, List.of(new Delta(0, Unpooled.wrappedBuffer(new byte[] {1}))));
        }
        for (Instant wrong :
                List.of(Instant.EPOCH, Instant.now().minusSeconds(3600), Instant.parse("2050-01-01T00:00:00Z"))) {
            try (var node =
                    new StoppedNode(cluster.config(), new NodeId("a1"), InstantSource.fixed(wrong), new Random())) {
                assertThatThrownBy(() -> node.restore(backup)).hasMessageContaining("clock says " + wrong);
            }
        }
        onNode("a1", "restore", backup.toString());
        try (ChunkStore store = chunksOfA1()) {
            assertThat(store.find(1)).contains(staged.withEpoch(7));
        }
    }

    private ChunkStore chunksOfA1() throws IOException {
        return ChunkStore.open(
                List.of(cluster.dataOf("a1").resolve("chunks")),
                FileAccess.local(),
                ByteBufAllocator.DEFAULT,
                new Random());
    }

    private String restore(Path file) throws IOException {
        String id = onNode("b1", "restore", file.toString()).get("cluster").asText();
        // On the node that restored, too, it must do no harm.
        NODES.forEach(node -> onNode(node, "rejoin", id));
        cluster.startAll();
        Poll.until(
                "all nodes vote",
                PATIENCE,
                () -> cluster.admin("a1").status().get("voters").size() == 3);
        return id;
    }

    /** What node a1's collector would delete, if it looked at all its files. */
    private List<Long> doomedFiles() {
        var question = JudgeFiles.newBuilder().setNode("a1");
        try {
            for (Path file : cluster.chunkFiles("a1")) {
                ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file));
                question.addFiles(StripeFile.newBuilder()
                        .setStripe(bytes.getLong(bytes.limit() - FOOTER_BYTES))
                        .setFile(
                                HexFormat.fromHexDigitsToLong(file.getFileName().toString(), 0, 16)));
            }
            Verdicts verdicts =
                    cluster.catalog("a1").query(Query.newBuilder().setJudgeFiles(question), Verdicts.parser());
            assertThat(verdicts.getKeepList()).isNotEmpty();
            return Stream.concat(verdicts.getDiscardList().stream(), verdicts.getDroppedList().stream())
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private String putVersion() {
        return s3().putObject(request -> request.bucket("versioned").key("key"), SMALL.body())
                .versionId();
    }

    private S3Client s3() {
        return cluster.s3("a1");
    }

    private void stopAll() {
        cluster.stop(NODES.toArray(String[]::new));
    }

    private JsonNode onNode(String node, String... arguments) {
        return admin(Stream.of(
                        Stream.of("catalog"),
                        Stream.of(arguments),
                        Stream.of("--config", directory.resolve("cluster.yaml").toString(), "--id", node))
                .flatMap(part -> part)
                .toArray(String[]::new));
    }

    /** Runs {@code rackweave admin}, and throws what it would have printed as an error. */
    private JsonNode admin(String... arguments) {
        var environment = new HashMap<>(cluster.secrets().environment());
        environment.put(
                "RACKWEAVE_ADMIN_ENDPOINT",
                "127.0.0.1:" + cluster.config().topology().nodes().getFirst().adminPort());
        var out = new StringWriter();
        var failure = new AtomicReference<Exception>();
        new CommandLine(new AdminCommand(environment))
                .setOut(new PrintWriter(out))
                .setExecutionExceptionHandler((e, _, _) -> {
                    failure.set(e);
                    return 1;
                })
                .execute(
                        Stream.concat(Stream.of(arguments), Stream.of("--json")).toArray(String[]::new));
        try {
            if (failure.get() != null) {
                throw new IllegalStateException(failure.get());
            }
            return new ObjectMapper().readTree(out.toString());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
