package io.rackweave.transport;

import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import com.google.protobuf.Empty;
import io.rackweave.config.NodeId;
import io.rackweave.transport.PeerException.Kind;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells which peers are up, by pinging each about once a second. A peer is down until it is first heard from, at once
 * when it cannot be reached, and after about three seconds of silence. This node itself is always up.
 */
public final class FailureDetector implements Liveness, AutoCloseable {
    /** Hears of changes one at a time and in order, on a thread that it may block. */
    @FunctionalInterface
    public interface Listener {
        void changed(NodeId node, boolean up);
    }

    private static final Logger LOG = LoggerFactory.getLogger(FailureDetector.class);
    private static final Method<Empty, BytesValue> PING =
            new Method<>("transport.ping", Empty.parser(), BytesValue.parser());
    /** Only frees the way for the next ping; silence is judged by {@link PeerHealth}. */
    private static final Duration PING_TIMEOUT = Duration.ofSeconds(5);

    private final NettyTransport transport;
    private final Supplier<? extends Collection<NodeId>> members;
    private final Supplier<ByteString> ownReport;
    private final Ticker ticker;
    private final Map<NodeId, PeerHealth> peers = new ConcurrentHashMap<>();
    private final List<Listener> listeners = new CopyOnWriteArrayList<>();
    private final ExecutorService notifier = Executors.newSingleThreadExecutor(
            Thread.ofVirtual().name("liveness-listeners").factory());
    private final Thread pinger = Thread.ofVirtual().name("failure-detector").unstarted(this::pingUntilClosed);
    private volatile boolean closed;

    /**
     * Answers pings from now on, and sends them after {@link #start}.
     *
     * @param members the nodes to watch, asked again each round; it may include this node
     * @param ownReport what this node tells those who ping it
     */
    public FailureDetector(
            NettyTransport transport,
            Supplier<? extends Collection<NodeId>> members,
            Supplier<ByteString> ownReport,
            Ticker ticker) {
        this.transport = transport;
        this.members = members;
        this.ownReport = ownReport;
        this.ticker = ticker;
        transport.serve(PING, (caller, _) -> {
            pingedBy(caller.node());
            return Parcel.of(BytesValue.of(ownReport.get()));
        });
        transport.onConnectionLoss(this::suspect);
    }

    public void start() {
        pinger.start();
    }

    public void addListener(Listener listener) {
        listeners.add(listener);
    }

    @Override
    public boolean isUp(NodeId node) {
        return isSelf(node) || health(node).isUp();
    }

    @Override
    public Duration downFor(NodeId node) {
        return isSelf(node) ? Duration.ZERO : health(node).downFor(ticker.nanos());
    }

    /** Of the last ping that the node answered. */
    public Optional<Duration> roundTrip(NodeId node) {
        return isSelf(node) ? Optional.of(Duration.ZERO) : health(node).roundTrip();
    }

    @Override
    public Optional<ByteString> report(NodeId node) {
        return isSelf(node) ? Optional.of(ownReport.get()) : health(node).report();
    }

    @Override
    public void suspect(NodeId node) {
        if (closed || isSelf(node)) return;
        PeerHealth health = health(node);
        if (!health.beginPing(ticker.nanos())) return;
        var _ = transport
                .call(node, PING, Purpose.CONTROL, Parcel.of(Empty.getDefaultInstance()), PING_TIMEOUT)
                .whenComplete((reply, failure) -> {
                    if (reply == null) {
                        boolean unreachable = failure instanceof PeerException e && e.kind() == Kind.UNREACHABLE;
                        health.pingFailed(unreachable, ticker.nanos());
                        return;
                    }
                    try (reply) {
                        health.answered(reply.message().getValue(), ticker.nanos());
                    }
                });
    }

    @Override
    public synchronized void close() {
        closed = true;
        pinger.interrupt();
        notifier.shutdown();
    }

    private void pingedBy(NodeId node) {
        PeerHealth health = health(node);
        boolean wasDown = !health.isUp();
        health.heardFrom(ticker.nanos());
        // Its report is missing or old.
        if (wasDown) suspect(node);
    }

    private void pingUntilClosed() {
        long roundDueAt = ticker.nanos();
        while (!closed) {
            long now = ticker.nanos();
            boolean everyone = now - roundDueAt >= 0;
            if (everyone) roundDueAt = now + PeerHealth.PING_PERIOD;
            boolean anyAwaited = ping(everyone, now);
            try {
                ticker.sleep(Math.min(roundDueAt - now, anyAwaited ? PeerHealth.EAGER_PING_PERIOD : Long.MAX_VALUE));
            } catch (InterruptedException e) {
                return;
            }
        }
    }

    /** Returns whether any peer is still awaited. */
    private boolean ping(boolean everyone, long now) {
        boolean anyAwaited = false;
        try {
            Set<NodeId> watched = Set.copyOf(members.get());
            // A node that pings us without being a member must also go down when it stops.
            peers.forEach((node, health) -> {
                if (!everyone) return;
                health.check(now);
                if (health.isUp() && !watched.contains(node)) suspect(node);
            });
            for (NodeId node : watched) {
                if (isSelf(node)) continue;
                boolean awaited = health(node).isAwaited(now);
                if (everyone || awaited) suspect(node);
                anyAwaited |= awaited;
            }
        } catch (RuntimeException e) {
            LOG.warn("Node {} could not ping its peers this round", transport.self(), e);
        }
        return anyAwaited;
    }

    private boolean isSelf(NodeId node) {
        return node.equals(transport.self());
    }

    private PeerHealth health(NodeId node) {
        return peers.computeIfAbsent(node, _ -> new PeerHealth(ticker.nanos(), up -> announce(node, up)));
    }

    private synchronized void announce(NodeId node, boolean up) {
        if (closed) return;
        for (Listener listener : listeners) {
            notifier.execute(() -> {
                try {
                    listener.changed(node, up);
                } catch (RuntimeException e) {
                    LOG.error("A listener failed when node {} went {}", node, up ? "up" : "down", e);
                }
            });
        }
    }
}
