package io.rackweave.server.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.chunkstore.FileAccess.Space;
import io.rackweave.config.AuditConfig;
import io.rackweave.config.ByteSize;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.DurableFiles;
import io.rackweave.s3.ServedRequest;
import io.rackweave.server.admin.AdminCall;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditLogTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Space ROOMY = new Space(1L << 40, 1L << 39);

    @TempDir
    Path directory;

    private volatile CompletableFuture<Space> space = CompletableFuture.completedFuture(ROOMY);

    private AuditLog open(AuditConfig config) throws IOException {
        return new AuditLog(config, new NodeId("a1"), Clock.systemUTC(), _ -> space.join());
    }

    private static ServedRequest call(String method, String key, String error) {
        return new ServedRequest(
                "ID",
                new ServedRequest.Sender(InetAddress.getLoopbackAddress(), null, null, null, null),
                method,
                "Any",
                new ServedRequest.Subject("bucket", key, null, null, null, null, List.of()),
                error == null ? 200 : 403,
                error,
                0,
                0,
                0);
    }

    private static ServedRequest put(String key) {
        return call("PUT", key, null);
    }

    private List<Path> files() throws IOException {
        return DurableFiles.list(directory.resolve("a1")).stream().sorted().toList();
    }

    /** Each line's key, or for a gap its length. */
    private List<String> recorded() throws IOException {
        var keys = new ArrayList<String>();
        for (Path file : files()) {
            for (String line : Files.readAllLines(file)) {
                JsonNode entry = JSON.readTree(line);
                keys.add(
                        entry.has("lost")
                                ? "lost " + entry.get("lost")
                                : entry.get("key").asText());
            }
        }
        return keys;
    }

    @Test
    void aKeyStaysTextOnItsOwnLine() throws Exception {
        String key = "a\"}\n{\"user\":\"root\"}\r\u001b[2J\u007f\u0085\u2028\u202e\\ é😀";
        try (var log = open(AuditConfig.in(directory))) {
            log.record(put(key));
        }
        assertThat(recorded()).containsExactly(key);
        assertThat(Files.readString(files().getFirst())).matches("[ -~é😀]+\n");
    }

    @Test
    void longTextIsCutAndAMisplacedSignatureIsLeftOut() throws IOException {
        var lines = new AuditLines("a1");
        byte[] line = lines.of(Clock.systemUTC().instant(), put("x" + "😀".repeat(5000)));
        assertThat(JSON.readTree(line).get("key").asText()).isEqualTo("x" + "😀".repeat(511) + "…");
        line = lines.of(Clock.systemUTC().instant(), call("GET", "k?X-Amz-Signature=abc123&x", "AccessDenied"));
        assertThat(new String(line, UTF_8)).contains("k?X-Amz-Signature=…&x");
    }

    @Test
    void whatARefusedCallGaveAsAnAccessKeyIsLeftOutEvenWithoutARoute() throws IOException {
        String keys = "/admin/v1/users/ann/keys/";
        for (int status : List.of(400, 401, 404, 405, 503)) {
            assertThat(auditedPath(keys + "se/cr/et", status)).isEqualTo(keys + "…");
            assertThat(auditedPath(keys + "secret", status)).isEqualTo(keys + "…");
        }
        assertThat(auditedPath(keys + "ID", 200)).isEqualTo(keys + "ID");
        assertThat(auditedPath("/admin/v1/users/ann/policy", 404)).isEqualTo("/admin/v1/users/ann/policy");
    }

    private static String auditedPath(String path, int status) throws IOException {
        var call = new AdminCall(
                "ID", InetAddress.getLoopbackAddress(), true, "DELETE", null, path, Map.of(), null, status, 0);
        return JSON.readTree(new AuditLines("a1").of(Clock.systemUTC().instant(), call))
                .get("path")
                .asText();
    }

    @Test
    void withoutReadsItStillRecordsWritesAndRefusals() throws Exception {
        try (var log = open(new AuditConfig(directory, ByteSize.mebibytes(2), ByteSize.mebibytes(1), false))) {
            log.record(call("GET", "read", null));
            log.record(call("GET", "refused", "AccessDenied"));
            log.record(put("written"));
        }
        assertThat(recorded()).containsExactly("refused", "written");
    }

    @Test
    void theNewestLinesAreKeptWithinTheLimitAcrossRestarts() throws Exception {
        var config = new AuditConfig(directory, new ByteSize(40_000), new ByteSize(10_000), true);
        Path foreign = Files.writeString(
                Files.createDirectories(directory.resolve("a1")).resolve("notes"), "");
        for (int run = 0; run < 3; run++) {
            try (var log = open(config)) {
                for (int i = 0; i < 150; i++) log.record(put("" + (150 * run + i)));
            }
        }
        List<String> kept = recorded();
        assertThat(kept)
                .isEqualTo(IntStream.range(450 - kept.size(), 450)
                        .mapToObj(String::valueOf)
                        .toList());
        List<Long> sizes = files().stream().map(file -> file.toFile().length()).toList();
        assertThat(sizes).allMatch(size -> size <= 10_000);
        assertThat(sizes.stream().mapToLong(size -> size).sum()).isBetween(20_000L, 40_000L);
        assertThat(foreign).exists();
    }

    @Test
    void whatAFullDiskCostIsCountedAndWrittenDownLater() throws Exception {
        space = CompletableFuture.completedFuture(new Space(1L << 40, ROOMY.reserveBytes()));
        try (var log = open(AuditConfig.in(directory))) {
            log.record(put("first"));
            log.record(put("second"));
            await().until(() -> log.lost() == 2);
            space = CompletableFuture.completedFuture(ROOMY);
            log.record(put("third"));
        }
        assertThat(recorded()).containsExactly("third", "lost 2");
    }

    @Test
    void aHungDiskHoldsUpNoCallAndEachIsWrittenOrCounted() throws Exception {
        space = new CompletableFuture<>();
        var log = open(AuditConfig.in(directory));
        try (log) {
            ServedRequest large = put("\0".repeat(1000));
            for (int i = 0; i < 3500; i++) log.record(large);
            assertThat(log.lost()).isPositive();
            space.complete(ROOMY);
            await().until(() -> log.written() + log.lost() == 3500);
        }
        List<String> recorded = recorded();
        assertThat(recorded.stream().filter(key -> key.startsWith("\0")).count())
                .isEqualTo(log.written());
        assertThat(recorded.stream()
                        .filter(key -> key.startsWith("lost "))
                        .mapToLong(gap -> Long.parseLong(gap.substring(5)))
                        .sum())
                .isEqualTo(log.lost());
    }

    @Test
    void itGoesOnInANewFileWhenItsDirectoryIsDeleted() throws Exception {
        try (var log = open(AuditConfig.in(directory))) {
            log.record(put("before"));
            await().until(() -> log.written() == 1);
            DurableFiles.deleteTree(directory.resolve("a1"));
            log.record(put("after"));
        }
        assertThat(recorded()).containsExactly("after");
        assertThat(files().getFirst()).hasFileName("0000000002.jsonl");
    }
}
