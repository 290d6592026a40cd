package io.rackweave.testing;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.metadata.Catalog;
import io.rackweave.server.node.LocalCluster;
import io.rackweave.server.node.LoopbackPorts;
import io.rackweave.server.node.Machine;
import io.rackweave.server.node.Node;
import io.rackweave.transport.EventLoops;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import software.amazon.awssdk.services.s3.S3Client;

/** Real nodes in this JVM, over loopback sockets and real disks. Far quicker to start than a {@link ProcessCluster}. */
public final class EmbeddedCluster implements AutoCloseable {
    private final Path directory;
    private final Secrets secrets;
    private final Machine machine = Machine.real();
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Map<String, S3Client> clients = new ConcurrentHashMap<>();
    private final Map<NodeId, Machine> machines = new ConcurrentHashMap<>();
    private final Loopback ports = new Loopback();
    private final LocalCluster nodes;
    private volatile ClusterConfig config;

    /** Racks a, b, ... of the given sizes, with nodes a1, a2, ... Nothing runs until {@link #startAll}. */
    public EmbeddedCluster(UnaryOperator<ClusterConfig> adjustment, int... rackSizes) throws IOException {
        this(Secrets.random(), adjustment, rackSizes);
    }

    /** For data that was written under known secrets. */
    public EmbeddedCluster(Secrets secrets, UnaryOperator<ClusterConfig> adjustment, int... rackSizes)
            throws IOException {
        this.secrets = secrets;
        directory = Files.createTempDirectory("rackweave-");
        var placed = new ArrayList<NodeConfig>();
        for (NodeConfig node : Topology.ofRackSizes(rackSizes).nodes()) {
            String id = node.id().value();
            placed.add(NodeConfig.of(
                    id, node.rack().value(), LoopbackPorts.HOST, ports.freePorts(), directory.resolve(id)));
        }
        config = adjustment.apply(ClusterConfig.of(new Topology(placed)));
        nodes = new LocalCluster(
                config,
                io.rackweave.server.node.Secrets.from(secrets.environment()),
                id -> machines.getOrDefault(id, machine));
    }

    public static EmbeddedCluster start(int... rackSizes) throws IOException {
        return start(UnaryOperator.identity(), rackSizes);
    }

    public static EmbeddedCluster start(UnaryOperator<ClusterConfig> adjustment, int... rackSizes) throws IOException {
        var cluster = new EmbeddedCluster(adjustment, rackSizes);
        try {
            cluster.startAll();
            return cluster;
        } catch (IOException | RuntimeException e) {
            cluster.close();
            throw e;
        }
    }

    /** Swaps parts of a node's machine, from its next start. */
    public void refit(String node, UnaryOperator<Machine> change) {
        machines.put(new NodeId(node), change.apply(machine));
    }

    /** Starts the nodes that do not run, and waits until all are ready and see each other. */
    public void startAll() throws IOException {
        nodes.startAll();
    }

    /** Makes a node with a config of its own that lists it beside the others, whose configs stay. It is not started. */
    public synchronized void addNode(String id, String rack) {
        var grown = new ArrayList<>(config.topology().nodes());
        grown.add(NodeConfig.of(id, rack, LoopbackPorts.HOST, ports.freePorts(), dataOf(id)));
        config = config.with(new Topology(grown));
        nodes.configure(new NodeId(id), config);
    }

    /** Edits one node's own config, from its next start. */
    public void reconfigure(String id, UnaryOperator<ClusterConfig> edit) {
        nodes.configure(new NodeId(id), edit.apply(nodes.configOf(new NodeId(id))));
    }

    /** Lists one more data directory in the node's own config, from its next start. */
    public void addDisk(String id) {
        ClusterConfig own = nodes.configOf(new NodeId(id));
        NodeConfig node = own.topology().node(new NodeId(id));
        var data = new ArrayList<>(node.data());
        data.add(dataOf(id).resolve("disk" + (data.size() + 1)));
        var edited = new ArrayList<>(own.topology().nodes());
        edited.set(
                edited.indexOf(node),
                NodeConfig.of(id, node.rack().value(), node.host(), node.port(), data.toArray(Path[]::new)));
        nodes.configure(node.id(), own.with(new Topology(edited)));
    }

    /** Stops a node that was drained, deletes its data, and forgets it. */
    public synchronized void retire(String id) {
        wipe(id);
        nodes.retire(new NodeId(id));
        config = config.with(new Topology(config.topology().nodes().stream()
                .filter(node -> !node.id().value().equals(id))
                .toList()));
    }

    /** Does not wait for them to be ready. */
    public void startNodes(String... ids) throws IOException {
        nodes.start(Stream.of(ids).map(NodeId::new).toList());
    }

    public void stop(String... ids) {
        nodes.stop(Stream.of(ids).map(NodeId::new).toList());
        Stream.of(ids).map(clients::remove).filter(Objects::nonNull).forEach(S3Client::close);
    }

    /** Stops the nodes and deletes their data. */
    public void wipe(String... ids) {
        stop(ids);
        Stream.of(ids).map(this::dataOf).forEach(Trees::delete);
    }

    public List<String> running() {
        return nodes.running().stream().map(NodeId::value).toList();
    }

    public ClusterConfig config() {
        return config;
    }

    /** They carry every message of every node. */
    public EventLoops loops() {
        return machine.loops();
    }

    public Secrets secrets() {
        return secrets;
    }

    public Path dataOf(String node) {
        return directory.resolve(node);
    }

    public List<Path> chunkFiles(String node) {
        Path data = dataOf(node);
        return Trees.files(data).stream()
                .filter(file -> file.toString().endsWith(".chunk"))
                .map(data::resolve)
                .toList();
    }

    /** Of all nodes. */
    public List<Path> chunkFiles() {
        return config.topology().nodeIds().stream()
                .flatMap(node -> chunkFiles(node.value()).stream())
                .toList();
    }

    public URI s3Endpoint(String node) {
        return endpoint(config.topology().node(new NodeId(node)).port());
    }

    /** A client that does not retry. */
    public S3Client s3(String node) {
        return clients.computeIfAbsent(
                node, _ -> secrets.s3Client(s3Endpoint(node)).build());
    }

    public Node node(String id) {
        return nodes.node(new NodeId(id));
    }

    /** For filling a cluster faster than its S3 port would. */
    public Catalog catalog(String node) {
        return node(node).catalog();
    }

    public AdminClient admin(String node) {
        return new AdminClient(
                http, endpoint(config.topology().node(new NodeId(node)).adminPort()), secrets.adminToken());
    }

    private static URI endpoint(int port) {
        return URI.create("http://" + LoopbackPorts.HOST + ":" + port);
    }

    @Override
    public void close() {
        clients.values().forEach(S3Client::close);
        http.shutdownNow();
        nodes.close();
        machine.close();
        Trees.delete(directory);
    }
}
