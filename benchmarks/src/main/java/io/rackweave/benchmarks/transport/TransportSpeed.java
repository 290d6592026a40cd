package io.rackweave.benchmarks.transport;

import com.google.protobuf.ByteString;
import com.google.protobuf.Empty;
import com.sun.management.OperatingSystemMXBean;
import io.netty.buffer.ByteBuf;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.transport.EventLoops;
import io.rackweave.transport.FailureDetector;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.NettyTransport;
import io.rackweave.transport.NodeIdentity;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerDirectory;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Ticker;
import io.rackweave.transport.Traffic;
import io.rackweave.transport.TransportSettings;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Start-up, idle cost, small calls and bulk streams of nine transports in one JVM on loopback. */
public final class TransportSpeed implements AutoCloseable {
    private static final Method<Empty, Empty> CALL = new Method<>("call", Empty.parser(), Empty.parser());
    private static final Method<Empty, Empty> SINK = new Method<>("sink", Empty.parser(), Empty.parser());
    private static final Empty NOTHING = Empty.getDefaultInstance();
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final Duration RUN = Duration.ofSeconds(3);

    private final EventLoops loops = new EventLoops(2);
    private final Map<NodeId, PeerDirectory.Peer> directory = new ConcurrentHashMap<>();
    private final List<NettyTransport> nodes = new ArrayList<>();
    private final List<FailureDetector> detectors = new ArrayList<>();

    private TransportSpeed(boolean peerTls) throws IOException {
        String secret = UUID.randomUUID().toString();
        var rack = new RackId("a");
        for (int i = 1; i <= 9; i++) {
            var node = new NettyTransport(
                    new TransportSettings("benchmark", rack, peerTls),
                    new NodeIdentity(new NodeId("a" + i), secret),
                    peer -> Optional.ofNullable(directory.get(peer)),
                    new Traffic(),
                    loops);
            node.serve(CALL, (_, _) -> Parcel.of(NOTHING));
            node.serveStream(SINK, (_, _, stream) -> {
                for (ByteBuf frame = stream.receive(); frame != null; frame = stream.receive()) frame.release();
                return NOTHING;
            });
            detectors.add(new FailureDetector(node, directory::keySet, () -> ByteString.EMPTY, Ticker.SYSTEM));
            InetSocketAddress address = node.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            directory.put(node.self(), new PeerDirectory.Peer(address, rack));
            nodes.add(node);
        }
        detectors.forEach(FailureDetector::start);
    }

    public static void main(String[] args) throws Exception {
        for (boolean peerTls : new boolean[] {true, false}) {
            System.out.println("peer-tls: " + peerTls);
            long start = System.nanoTime();
            try (var cluster = new TransportSpeed(peerTls)) {
                while (!cluster.allHaveAnswered()) Thread.sleep(10);
                System.out.printf(
                        "  nine nodes up and connected: %.2f s%n", (double) (System.nanoTime() - start) / 1e9);
                cluster.measure();
            }
        }
    }

    private boolean allHaveAnswered() {
        return detectors.stream()
                .allMatch(detector -> nodes.stream()
                        .allMatch(node -> detector.report(node.self()).isPresent()));
    }

    private void measure() throws Exception {
        for (int callers : new int[] {1, 32}) report("calls, " + callers + " at a time", "call", callers, this::call);
        for (int kib : new int[] {32, 1024})
            report("stream of " + kib + " KiB frames", "MB", 1, () -> stream(kib << 10));
        Thread.sleep(RUN);
        long cpu = cpuNanos();
        Thread.sleep(RUN);
        System.out.printf("  idle: %.1f%% of a core%n", 100.0 * (double) (cpuNanos() - cpu) / (double) RUN.toNanos());
    }

    /** The first run warms up. CPU is that of both ends. */
    private static void report(String name, String unit, int threads, Callable<Double> step) throws Exception {
        repeat(threads, step);
        long cpu = cpuNanos();
        long start = System.nanoTime();
        double units = repeat(threads, step);
        System.out.printf(
                "  %s: %.0f %s/s, %.1f us of CPU per %s%n",
                name,
                units * 1e9 / (double) (System.nanoTime() - start),
                unit,
                (double) (cpuNanos() - cpu) / 1e3 / units,
                unit);
    }

    private static double repeat(int threads, Callable<Double> step) throws Exception {
        long end = System.nanoTime() + RUN.toNanos();
        Callable<Double> loop = () -> {
            double units = 0;
            while (System.nanoTime() - end < 0) units += step.call();
            return units;
        };
        double total = 0;
        try (var executor = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Double> done : executor.invokeAll(Collections.nCopies(threads, loop))) total += done.get();
        }
        return total;
    }

    private double call() throws IOException {
        nodes.getFirst().ask(nodes.getLast().self(), CALL, Purpose.READ, NOTHING, PATIENCE);
        return 1;
    }

    private double stream(int frameBytes) throws IOException {
        int streamBytes = 64 << 20;
        try (var stream = nodes.getFirst().open(nodes.getLast().self(), SINK, Purpose.WRITE, NOTHING, PATIENCE)) {
            for (int sent = 0; sent < streamBytes; sent += frameBytes) {
                stream.send(loops.allocator().directBuffer(frameBytes).writerIndex(frameBytes));
            }
            Futures.await(stream.finish());
        }
        return streamBytes / 1e6;
    }

    private static long cpuNanos() {
        return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getProcessCpuTime();
    }

    @Override
    public void close() {
        detectors.forEach(FailureDetector::close);
        nodes.forEach(NettyTransport::close);
        loops.close();
    }
}
