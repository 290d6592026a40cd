package io.rackweave.server.node;

import static java.util.Objects.requireNonNull;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** All nodes of a config in this JVM, talking over real sockets. */
public final class LocalCluster implements AutoCloseable {
    private static final Duration READY_PATIENCE = Duration.ofMinutes(1);
    private static final Duration POLL = Duration.ofMillis(20);

    private final Map<NodeId, ClusterConfig> configs = new ConcurrentSkipListMap<>();
    private final Secrets secrets;
    private final Function<NodeId, Machine> machines;
    private final Map<NodeId, Node> running = new ConcurrentSkipListMap<>();

    /** Starts nothing yet. The machines stay the caller's to close. */
    public LocalCluster(ClusterConfig config, Secrets secrets, Function<NodeId, Machine> machines) {
        config.topology().nodeIds().forEach(id -> configs.put(id, config));
        this.secrets = secrets;
        this.machines = machines;
    }

    /** Starts the nodes that are not running, and waits until all are ready and see each other. */
    public void startAll() throws IOException {
        start(configs.keySet());
        long deadline = System.nanoTime() + READY_PATIENCE.toNanos();
        for (Node node : running.values()) {
            while (!node.isReady() || !node.seesAllNodes() || !knowsAll(node)) {
                if (node.rejection().isDone()) {
                    throw node.rejection().join();
                }
                if (System.nanoTime() - deadline > 0) {
                    throw new StartupException(
                            "Node " + node.config().id() + " did not become ready; the log above says why.");
                }
                LockSupport.parkNanos(POLL.toNanos());
            }
        }
    }

    private boolean knowsAll(Node node) {
        Topology known = node.topology();
        return running.keySet().stream()
                .allMatch(id -> known.find(id).isPresent() && known.state(id) != NodeState.JOINING);
    }

    public void start(Collection<NodeId> nodes) throws IOException {
        var starts = new ArrayList<Future<?>>();
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            for (NodeId id : nodes) {
                if (!running.containsKey(id)) {
                    starts.add(threads.submit(
                            () -> running.put(id, Node.start(configOf(id), id, secrets, machines.apply(id)))));
                }
            }
        }
        for (Future<?> start : starts) {
            Futures.await(start);
        }
    }

    public void stop(Collection<NodeId> nodes) {
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            for (NodeId id : nodes) {
                Node node = running.remove(id);
                if (node != null) {
                    threads.execute(node::close);
                }
            }
        }
    }

    /** Gives one node a config of its own from its next start. It may be a new node. */
    public void configure(NodeId id, ClusterConfig config) {
        configs.put(id, config);
    }

    public ClusterConfig configOf(NodeId id) {
        return requireNonNull(configs.get(id), "There is no node " + id);
    }

    /** Stops a node for good. */
    public void retire(NodeId id) {
        stop(List.of(id));
        configs.remove(id);
    }

    public Node node(NodeId id) {
        return requireNonNull(running.get(id), id + " is not running");
    }

    public List<NodeId> running() {
        return List.copyOf(running.keySet());
    }

    @Override
    public void close() {
        stop(running());
    }
}
