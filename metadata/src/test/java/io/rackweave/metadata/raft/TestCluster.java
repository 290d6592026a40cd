package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.metadata.raft.proto.ProbeReply;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.TestNetwork;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Raft nodes in one JVM over real transports. */
final class TestCluster implements AutoCloseable {
    static final Duration ELECTION_TIMEOUT = Duration.ofMillis(500);
    static final Duration PATIENCE = Duration.ofSeconds(60);

    final TestNetwork peers;
    final TestNetwork raft;
    volatile Set<NodeId> wanted;
    Duration electionTimeout = ELECTION_TIMEOUT;
    int checkpointEntries = 10_000;
    InstantSource clock = InstantSource.system();
    /** By the node's name. */
    Function<String, StateLogic> logic = _ -> new ScriptLogic();
    /** A call of the Raft port that nodes do not serve if they start while it is set. */
    Method<?, ?> unserved;

    private final Path root;
    private final List<NodeId> listed;
    private final Map<String, RaftNode> running = new ConcurrentHashMap<>();
    private final Map<String, StateLogic> logics = new ConcurrentHashMap<>();

    /** Starts no node. All are wanted as voters. */
    TestCluster(Path root, String... names) {
        this.root = root;
        peers = TestNetwork.of(names);
        raft = TestNetwork.of(names);
        listed = peers.nodes();
        wanted = Set.copyOf(listed);
        listed.forEach(node -> cut(node.value()));
    }

    void want(String... names) {
        wanted = Stream.of(names).map(NodeId::new).collect(Collectors.toSet());
    }

    void startAll() throws IOException {
        for (NodeId node : listed) {
            start(node.value());
        }
        leader();
    }

    RaftNode start(String name) throws IOException {
        return start(name, Optional.empty());
    }

    RaftNode start(String name, Optional<UUID> recordedCluster) throws IOException {
        var id = new NodeId(name);
        var settings = new RaftSettings(
                directory(name), () -> listed, _ -> wanted, recordedCluster, electionTimeout, checkpointEntries);
        logics.put(name, logic.apply(name));
        RaftNode node = RaftNode.start(
                settings,
                peers.restart(id),
                without(unserved, raft.restart(id)),
                logics.get(name),
                clock,
                new SecureRandom());
        running.put(name, node);
        heal(name);
        return node;
    }

    private static Transport without(Method<?, ?> method, Transport transport) {
        if (method == null) {
            return transport;
        }
        return (Transport) Proxy.newProxyInstance(
                Transport.class.getClassLoader(),
                new Class<?>[] {Transport.class},
                (_, called, arguments) -> called.getName().equals("serve") && arguments[0].equals(method)
                        ? null
                        : called.invoke(transport, arguments));
    }

    ScriptLogic script(String name) {
        return (ScriptLogic) logics.get(name);
    }

    void stop(String... names) {
        var stopping = new ArrayList<RaftNode>();
        for (String name : names) {
            cut(name);
            stopping.add(running.remove(name));
        }
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            stopping.forEach(node -> threads.execute(node::close));
        }
    }

    void stopAll() {
        stop(running.keySet().toArray(String[]::new));
    }

    void wipe(String... names) throws IOException {
        stop(names);
        for (String name : names) {
            DurableFiles.deleteTree(directory(name));
        }
    }

    void cut(String name) {
        peers.cut(new NodeId(name));
        raft.cut(new NodeId(name));
    }

    void freeze(String name) {
        peers.freeze(new NodeId(name));
        raft.freeze(new NodeId(name));
    }

    /** Joins the node to those that run. */
    void heal(String name) {
        for (String other : running.keySet()) {
            peers.heal(new NodeId(name), new NodeId(other));
            raft.heal(new NodeId(name), new NodeId(other));
        }
    }

    RaftNode node(String name) {
        return running.get(name);
    }

    Path directory(String name) {
        return root.resolve(name);
    }

    /** A directory of Ratis's, such as {@code sm} or {@code current}. */
    Path ratisDirectory(String name, String child) throws IOException {
        return DurableFiles.list(directory(name).resolve("log")).getFirst().resolve(child);
    }

    List<String> leaders() {
        return running.keySet().stream().filter(name -> node(name).isLeader()).toList();
    }

    String leader() {
        return await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(20))
                .until(this::leaders, found -> !found.isEmpty())
                .getFirst();
    }

    void leaderAmong(List<String> names) {
        await().atMost(PATIENCE).until(() -> leaders().stream().anyMatch(names::contains));
    }

    List<String> others(String name) {
        return running.keySet().stream()
                .filter(other -> !other.equals(name))
                .sorted()
                .toList();
    }

    String submit(String via, String script) throws UnavailableException {
        return ScriptLogic.submit(node(via).state(), script);
    }

    String query(String via, String script) throws UnavailableException {
        return ScriptLogic.query(node(via).state(), script);
    }

    /** Tries again while there is no leader, which on a busy machine may be for longer than a client waits. */
    String submitPatiently(String via, String script) throws UnavailableException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (true) {
            try {
                return submit(via, script);
            } catch (UnavailableException e) {
                if (System.nanoTime() - deadline > 0) {
                    throw e;
                }
            }
        }
    }

    Future<String> submitLater(String via, String script) {
        return later(() -> submit(via, script));
    }

    static <T> Future<T> later(Callable<T> work) {
        var task = new FutureTask<>(work);
        Thread.ofPlatform().daemon().start(task);
        return task;
    }

    LeaderRequest request(String query) throws IOException {
        UUID cluster = running.values().iterator().next().awaitClusterId();
        return LeaderRequest.newBuilder()
                .setClusterId(Methods.bytes(cluster))
                .setQuery(ByteString.copyFromUtf8(query))
                .build();
    }

    /** Asks this node once, whether it leads or not. */
    LeaderReply askDirectly(String name, String query) throws IOException {
        return peers.transport(name).ask(new NodeId(name), Methods.LEADER, Purpose.METADATA, request(query), PATIENCE);
    }

    ProbeReply probe(String name) throws IOException {
        return Futures.await(Methods.probe(peers.transport(name), new NodeId(name), PATIENCE));
    }

    /** Waits until exactly these nodes vote, each under its current identity. */
    void awaitVoters(String... names) {
        var expected = Stream.of(names)
                .sorted()
                .map(name -> new Voter(new NodeId(name), Voter.Standing.CURRENT))
                .toList();
        await().atMost(PATIENCE)
                .ignoreException(UnavailableException.class)
                .untilAsserted(() -> assertThat(node(names[0]).voters()).isEqualTo(expected));
    }

    @Override
    public void close() {
        stopAll();
        peers.close();
        raft.close();
    }
}
