package io.rackweave.it.secure;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.rackweave.testing.AdminClient;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** What the disks hold, and what becomes of it without the keys. */
interface AtRestChecks extends SecuredFixture {
    /** Reads a block at a time, with an overlap for text that lies across two. */
    private static Set<String> foundIn(Path file, List<String> texts) throws IOException {
        var found = new HashSet<String>();
        try (InputStream in = Files.newInputStream(file)) {
            String overlap = "";
            for (byte[] block = in.readNBytes(1 << 18); block.length > 0; block = in.readNBytes(1 << 18)) {
                String window = overlap + new String(block, ISO_8859_1);
                texts.stream().filter(window::contains).forEach(found::add);
                overlap = window.substring(Math.max(0, window.length() - 64));
            }
        } catch (NoSuchFileException _) {
            // Collected meanwhile.
        }
        return found;
    }

    private static void search(File file, List<String> texts, Set<String> found) throws IOException {
        if (file.isFile()) found.addAll(foundIn(file.toPath(), texts));
        for (File child : requireNonNullElse(file.listFiles(), new File[0])) search(child, texts, found);
    }

    private Set<String> onDisks(List<String> texts) throws IOException {
        var found = new HashSet<String>();
        for (String node : cluster().running()) search(cluster().dataOf(node).toFile(), texts, found);
        return found;
    }

    private static byte[] repeated(String text, int size) {
        return Arrays.copyOf(text.repeat(size / text.length() + 1).getBytes(UTF_8), size);
    }

    @Test
    default void noPlaintextAndNoCustomersKeyReachesAnyFileOrLog() throws IOException {
        var root = (Logger) LoggerFactory.getLogger("ROOT");
        var log = new ListAppender<ILoggingEvent>();
        log.start();
        root.addAppender(log);
        String secret = "the hidden plaintext";
        for (Sse sse : List.of(Sse.S3, Sse.KMS, Sse.CUSTOMER)) {
            put("small" + sse, repeated(secret, 3000), sse.toWrite());
            put("large" + sse, repeated(secret, 300_000), sse.toWrite());
            putInParts("parts" + sse, sse, repeated(secret, 3000));
            patch("large" + sse, 5, repeated(secret, 3000), sse.toRead());
            append("small" + sse, 3000, repeated(secret, 200_000), sse.toRead());
            s3().copyObject(copy -> copy.sourceBucket(bucket())
                    .sourceKey("large" + sse)
                    .destinationBucket(bucket())
                    .destinationKey("copy" + sse)
                    .overrideConfiguration(Sse.with(Sse.OTHER_KMS.toWrite(), sse.toCopyFrom())));
        }
        // These show that the search sees into logs, chunks and the catalog.
        List<String> open = List.of("open small object", "open large object", "open metadata");
        put("small", repeated(open.get(0), 3000), Map.of("x-amz-meta-a", open.get(2)));
        put("large", repeated(open.get(1), 300_000), Map.of());

        List<String> hidden = List.of(
                secret,
                Sse.CUSTOMER.customerKey(),
                Sse.CUSTOMER.toWrite().get(Sse.HEADER + "-customer-key"),
                cluster().secrets().clusterSecret());
        List<String> all = Stream.concat(open.stream(), hidden.stream()).toList();
        assertThat(onDisks(all)).containsExactlyInAnyOrderElementsOf(open);
        runJob("/admin/v1/log/commit");
        assertThat(onDisks(all)).containsExactlyInAnyOrderElementsOf(open);
        root.detachAppender(log);
        // Stopped under its lock, since a thread may still be in the middle of a line.
        synchronized (log) {
            log.stop();
        }
        assertThat(log.list).noneMatch(event -> hidden.stream().anyMatch(event.getFormattedMessage()::contains));
    }

    /** Adds CRC32C's own polynomial, which leaves every checksum true. Doing it again mends the file. */
    private static void alterUnseenByChecksums(Path chunk) throws IOException {
        try (var file = new RandomAccessFile(chunk.toFile(), "rw")) {
            byte[] bytes = new byte[5];
            file.readFully(bytes);
            byte[] polynomial = HexFormat.of().parseHex("f176ec0501");
            for (int i = 0; i < bytes.length; i++) bytes[i] ^= polynomial[i];
            file.seek(0);
            file.write(bytes);
        }
    }

    @Test
    default void aChangeThatChecksumsMissIsAnError() throws IOException {
        byte[] bytes = randomBytes(200_000);
        List<Path> others = cluster().chunkFiles();
        put("k", bytes, Sse.S3.toWrite());
        var own = new ArrayList<>(cluster().chunkFiles());
        own.removeAll(others);
        own.removeIf(chunk -> chunk.toFile().length() > 2L * bytes.length);
        for (Path chunk : own) alterUnseenByChecksums(chunk);
        assertThatThrownBy(() -> get("k", Sse.S3))
                .isInstanceOf(S3Exception.class)
                .hasMessageContaining("fail authentication");
        for (Path chunk : own) alterUnseenByChecksums(chunk);
        assertHolds("k", Sse.S3, bytes);
    }

    /** The cluster cannot have the customer's key while it commits and rebuilds. */
    @Test
    default void objectsOutliveARotationACommitAndARebuiltNode() throws IOException {
        var objects = Map.of("small", randomBytes(20_000), "large", randomBytes(700_000));
        List<Sse> keys = List.of(Sse.S3, Sse.KMS, Sse.CUSTOMER);
        keys.forEach(sse -> objects.forEach((name, bytes) -> put(name + sse, bytes, sse.toWrite())));
        AdminClient admin = cluster().admin("b1");
        long version = admin.get("/admin/v1/keys").at("/master/version").asLong();
        assertThat(admin.post("/admin/v1/master-key/rotate", "").path("version").asLong())
                .isEqualTo(version + 1);
        runJob("/admin/v1/log/commit");

        // The gateway comes back with no key opened and no chunk.
        cluster().wipe("a1");
        cluster().startAll();
        runJob("/admin/v1/nodes/a1/recover");
        cluster().stop("b1");
        try {
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(S3Exception.class)
                    .untilAsserted(() ->
                            keys.forEach(sse -> objects.forEach((name, bytes) -> assertHolds(name + sse, sse, bytes))));
        } finally {
            cluster().startAll();
        }
    }
}
