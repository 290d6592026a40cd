package io.rackweave.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A cluster of real node processes, in a fresh directory under {@code target/clusters}. Closing it kills the nodes and
 * deletes their data. The config file and each node's log stay.
 */
public final class ProcessCluster implements AutoCloseable {
    private final Path configFile;
    private final ClusterSpec spec;
    private final NodeNetwork network;
    private volatile ClusterConfig config;
    private final Secrets secrets;
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Map<NodeId, NodeProcess> nodes = Collections.synchronizedMap(new LinkedHashMap<>());
    private final Thread onExit = new Thread(this::destroy);

    /** Writes the config, and starts nothing. */
    public ProcessCluster(ClusterSpec spec, NodeNetwork network) {
        this(spec, network, Secrets.random());
    }

    /** For data that another cluster wrote with these secrets. */
    public ProcessCluster(ClusterSpec spec, NodeNetwork network, Secrets secrets) {
        this.secrets = secrets;
        this.spec = spec;
        this.network = network;
        try {
            Path parent = Files.createDirectories(Checkout.root().resolve("target/clusters"));
            Path directory = Files.createTempDirectory(parent, Instant.now().getEpochSecond() + "-");
            configFile = Files.writeString(directory.resolve("cluster.yaml"), spec.toYaml(network));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        config = ClusterConfig.load(configFile);
        for (NodeConfig node : config.topology().nodes()) {
            nodes.put(node.id(), new NodeProcess(node, configFile, network.commandPrefix(node.id()), secrets, http));
        }
        nodes.values().forEach(spec::prepare);
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    /** Starts a cluster on loopback, and waits until every node is ready. */
    public static ProcessCluster start(ClusterSpec spec) {
        ProcessCluster cluster = new ProcessCluster(spec, new Loopback());
        try {
            cluster.startAll();
            return cluster;
        } catch (RuntimeException e) {
            cluster.close();
            throw e;
        }
    }

    /** Starts the nodes that do not run, and waits until every node is ready and sees all the others up. */
    public void startAll() {
        nodes().stream().filter(node -> !node.isRunning()).forEach(NodeProcess::start);
        nodes().forEach(NodeProcess::awaitReady);
        for (NodeProcess node : nodes()) {
            Poll.until(
                    node + " sees no node down",
                    Duration.ofMinutes(1),
                    () -> node.admin()
                            .status()
                            .required("nodes")
                            .valueStream()
                            .noneMatch(peer -> peer.required("state").asText().equals("down")));
        }
    }

    /** Makes a node with a config file of its own that lists it beside the others, whose files stay. It is not started. */
    public synchronized NodeProcess addNode(String id, String rack) {
        InetSocketAddress address = network.assign(new NodeId(id));
        var grown = new ArrayList<>(config.topology().nodes());
        grown.add(NodeConfig.of(id, rack, address.getHostString(), address.getPort()));
        Path file = configFile.resolveSibling("cluster-" + id + ".yaml");
        try {
            Files.writeString(file, spec.toYaml(new Topology(grown)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        config = ClusterConfig.load(file);
        NodeConfig added = config.topology().node(new NodeId(id));
        var node = new NodeProcess(added, file, network.commandPrefix(added.id()), secrets, http);
        spec.prepare(node);
        nodes.put(added.id(), node);
        return node;
    }

    /** Kills a node that was drained, deletes its data, and forgets it. */
    public synchronized void retire(String id) {
        NodeProcess node = node(id);
        node.wipe();
        node.closeClient();
        nodes.remove(node.id());
        config = config.with(
                new Topology(nodes().stream().map(NodeProcess::config).toList()));
    }

    /** Sends SIGKILL to all of {@code victims} before it waits for any. */
    public void kill(Collection<NodeProcess> victims) {
        victims.stream()
                .filter(NodeProcess::isRunning)
                .forEach(node -> node.process().destroyForcibly());
        victims.forEach(NodeProcess::kill);
    }

    public NodeProcess node(String id) {
        return node(new NodeId(id));
    }

    public NodeProcess node(NodeId id) {
        return Objects.requireNonNull(nodes.get(id), "There is no node " + id);
    }

    public List<NodeProcess> nodes() {
        return List.copyOf(nodes.values());
    }

    public List<NodeProcess> running() {
        return nodes().stream().filter(NodeProcess::isRunning).toList();
    }

    public List<NodeProcess> rack(String rack) {
        return nodes().stream()
                .filter(node -> node.config().rack().value().equals(rack))
                .toList();
    }

    /** The Raft leader, as the first running node reports it. Waits for an election to end. */
    public NodeProcess leader() {
        AdminClient admin = running().getFirst().admin();
        AtomicReference<JsonNode> leader = new AtomicReference<>(MissingNode.getInstance());
        Poll.until("there is a leader", Duration.ofMinutes(1), () -> {
            leader.set(admin.status().path("leader"));
            return leader.get().isTextual();
        });
        return node(leader.get().asText());
    }

    public ClusterConfig config() {
        return config;
    }

    public Path configFile() {
        return configFile;
    }

    public Secrets secrets() {
        return secrets;
    }

    /** A directory for the caller's own files, deleted with the nodes' data. */
    public Path scratch() {
        return configFile.resolveSibling("scratch");
    }

    /** The bytes of all files in all data directories: chunks, indexes, catalog and logs. */
    public long bytesOnDisk() {
        return Trees.bytes(configFile.resolveSibling("data"));
    }

    @Override
    public void close() {
        destroy();
        nodes().forEach(NodeProcess::closeClient);
        http.shutdownNow();
        // After Ctrl-C the hook has started, and can no longer be removed.
        if (onExit.getState() == Thread.State.NEW) Runtime.getRuntime().removeShutdownHook(onExit);
    }

    private synchronized void destroy() {
        kill(nodes());
        Trees.delete(configFile.resolveSibling("data"));
        Trees.delete(scratch());
    }
}
