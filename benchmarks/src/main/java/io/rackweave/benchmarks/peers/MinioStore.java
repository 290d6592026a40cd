package io.rackweave.benchmarks.peers;

import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.testing.Command;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** MinIO with one drive a process, in the namespaces of the lab's nodes and with the same credentials. */
final class MinioStore implements Store {
    private static final int PORT = 9100;
    private static final Duration PATIENCE = Duration.ofMinutes(30);

    private final Path binary;
    private final RackLab lab;
    private final List<NodeConfig> nodes;
    private final Map<String, Process> running = new TreeMap<>();

    MinioStore(Path binary, RackLab lab) {
        this.binary = binary;
        this.lab = lab;
        nodes = lab.cluster().config().topology().nodes();
    }

    @Override
    public String name() {
        return "MinIO";
    }

    @Override
    public List<URI> endpoints() {
        return nodes.stream()
                .filter(node -> running.containsKey(node.id().value()))
                .map(MinioStore::endpoint)
                .toList();
    }

    private static URI endpoint(NodeConfig node) {
        return URI.create("http://" + node.host() + ":" + PORT);
    }

    @Override
    public List<ProcessHandle> processes() {
        return running.values().stream().map(Process::toHandle).toList();
    }

    @Override
    public void commit() {
        // MinIO leaves nothing for later.
    }

    @Override
    public void killRack(String rack) {
        nodes.stream().filter(node -> node.rack().value().equals(rack)).forEach(node -> kill(node.id()));
    }

    @Override
    public void startAll() {
        nodes.stream().filter(node -> !running.containsKey(node.id().value())).forEach(this::start);
        endpoints()
                .forEach(endpoint -> Poll.until(endpoint + " serves", Duration.ofMinutes(3), () -> serves(endpoint)));
    }

    private void start(NodeConfig node) {
        var command = new ArrayList<>(lab.network().commandPrefix(node.id()));
        command.addAll(List.of(binary.toString(), "server", "--quiet", "--address", node.host() + ":" + PORT));
        nodes.forEach(peer -> command.add(endpoint(peer).toString() + drive(peer.id())));
        var builder = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log(node.id()).toFile());
        Secrets secrets = lab.cluster().secrets();
        builder.environment()
                .putAll(Map.of(
                        "HOME", drive(node.id()).resolveSibling("home").toString(),
                        "MINIO_ROOT_USER", secrets.accessKey(),
                        "MINIO_ROOT_PASSWORD", secrets.secretKey(),
                        "MINIO_STORAGE_CLASS_STANDARD", "EC:3",
                        "MINIO_UPDATE", "off",
                        "MINIO_BROWSER", "off",
                        // Without this it refuses drives on the root file system.
                        "MINIO_CI_CD", "on"));
        try {
            Files.createDirectories(drive(node.id()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        running.put(node.id().value(), Command.start(builder));
    }

    private boolean serves(URI endpoint) {
        try (var s3 = new LeanS3(endpoint, lab.cluster().secrets(), Duration.ofSeconds(5))) {
            return s3.send("GET", "/").status() == 200;
        } catch (IOException _) {
            return false;
        }
    }

    @Override
    public void wipe(NodeId node) {
        kill(node);
        Trees.delete(drive(node));
        start(lab.cluster().node(node).config());
    }

    /** MinIO heals an empty drive by itself, and logs the end. */
    @Override
    public Duration recover(NodeId node) {
        // It looks for such drives every 10 s, a wait that does not count.
        Poll.until("MinIO rebuilds an object", PATIENCE, () -> holdsAnObject(node));
        return Poll.until("MinIO has healed the drive", PATIENCE, () -> hasHealed(node));
    }

    private boolean hasHealed(NodeId node) {
        try {
            String log = Files.readString(log(node), StandardCharsets.ISO_8859_1);
            return log.contains("is finished (healed") || log.contains("is complete, retried");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Of the node's latest start. */
    private Path log(NodeId node) {
        return lab.cluster().configFile().resolveSibling("minio-" + node + ".log");
    }

    private boolean holdsAnObject(NodeId node) {
        String[] names = drive(node).resolve(Arena.HEALED_BUCKET).toFile().list();
        return names != null && names.length > 0;
    }

    private Path drive(NodeId node) {
        return lab.cluster().scratch().resolve("minio").resolve(node.value());
    }

    private void kill(NodeId node) {
        Process process = running.remove(node.value());
        if (process != null) {
            process.destroyForcibly().onExit().join();
        }
    }

    @Override
    public void close() {
        nodes.forEach(node -> kill(node.id()));
    }
}
