package io.rackweave.testing.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.rackweave.config.ByteSize;
import io.rackweave.config.LogConfig;
import io.rackweave.config.S3Config;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/** A zip file with the data directories of a stopped cluster, and the {@link Inventory} that they must give. */
public final class FormatFixture {
    /** The keys of the user who owns the bucket of the same name. */
    public static final Secrets USER = new Secrets("FIXTUREUSER", "the-fixture-user's-secret", "", "");

    public static final String USER_NAME = "tenant";
    private static final Secrets ROOT =
            new Secrets("FIXTUREROOT", "the-fixture-root's-secret", "the-fixture's-token", "the-fixture's-cluster");
    /** The fewest that a locally repairable class needs. */
    private static final int NODES_PER_RACK = 2;

    private static final String INVENTORY = "inventory.txt";

    private FormatFixture() {}

    /** Not started. It commits only when told to, so that writes stay pending however old they are. */
    public static EmbeddedCluster cluster(int nodesPerRack) throws IOException {
        var patient = new LogConfig(Duration.ofDays(36_500), ByteSize.mebibytes(256), 1000, OptionalInt.empty());
        return new EmbeddedCluster(
                ROOT,
                config -> config.with(patient).with(new S3Config(Duration.ofDays(1), true)),
                nodesPerRack,
                nodesPerRack,
                nodesPerRack);
    }

    /** What root sees, and then what the user does. */
    public static List<String> inventory(EmbeddedCluster cluster, String node) {
        var lines = new ArrayList<>(Inventory.of(cluster.s3(node)));
        try (var user = USER.s3Client(cluster.s3Endpoint(node)).build()) {
            Inventory.of(user).forEach(line -> lines.add(USER_NAME + ": " + line));
        }
        return lines;
    }

    /** Writes a new fixture with this build. */
    public static void write(Path archive) throws IOException, InterruptedException {
        try (EmbeddedCluster cluster = cluster(NODES_PER_RACK)) {
            cluster.startAll();
            List<String> written = new FixtureContents(cluster).write();
            List<String> inventory = inventory(cluster, "b1");
            for (String line : written) {
                if (inventory.stream().noneMatch(read -> read.contains(line))) {
                    throw new IllegalStateException("The cluster does not give back " + line);
                }
            }
            cluster.stop(cluster.running().toArray(String[]::new));
            try (var zip = new ZipOutputStream(Files.newOutputStream(archive))) {
                zip.setLevel(Deflater.BEST_COMPRESSION);
                zip.putNextEntry(new ZipEntry(INVENTORY));
                zip.write(String.join("\n", inventory).getBytes(UTF_8));
                pack(rootOf(cluster), zip);
            }
        }
    }

    private static void pack(Path root, ZipOutputStream zip) throws IOException {
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.skip(1).sorted().toList()) {
                boolean directory = Files.isDirectory(path);
                zip.putNextEntry(new ZipEntry(root.relativize(path) + (directory ? "/" : "")));
                if (!directory) {
                    Files.copy(path, zip);
                }
            }
        }
    }

    /** Fills the directories of a cluster that has never run, and returns the inventory that was taken of them. */
    public static List<String> unpack(Path archive, EmbeddedCluster cluster) throws IOException {
        Path root = rootOf(cluster);
        try (var zip = new ZipInputStream(Files.newInputStream(archive))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Path path = root.resolve(entry.getName());
                if (entry.isDirectory()) {
                    Files.createDirectories(path);
                } else {
                    Files.copy(zip, path);
                }
            }
        }
        return Files.readAllLines(root.resolve(INVENTORY));
    }

    private static Path rootOf(EmbeddedCluster cluster) {
        return requireNonNull(cluster.dataOf("a1").getParent());
    }
}
