package io.rackweave.server.node;

import io.rackweave.config.NodeConfig;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.HashSet;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Finds runs of free ports for nodes on this machine. */
public final class LoopbackPorts {
    public static final String HOST = "127.0.0.1";

    /** Below the ports that systems give to outgoing connections, which could take one before its node binds it. */
    private static final int FROM = 20_000;

    private static final int TO = 32_000;
    private static final int ATTEMPTS = 1000;

    private final RandomGenerator random;
    private final int from;
    private final int to;
    private final Set<Integer> taken = new HashSet<>();

    public LoopbackPorts(RandomGenerator random) {
        this(random, FROM, TO);
    }

    public LoopbackPorts(RandomGenerator random, int from, int to) {
        this.random = random;
        this.from = from;
        this.to = to;
    }

    /** Keeps {@link #next} away from a node's ports. */
    public int reserve(int first) {
        IntStream.range(first, first + NodeConfig.PORTS).forEach(taken::add);
        return first;
    }

    /** The first of a node's consecutive ports. */
    public int next() throws IOException {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            int first = random.nextInt(from, to - NodeConfig.PORTS);
            if (IntStream.range(first, first + NodeConfig.PORTS)
                    .allMatch(port -> !taken.contains(port) && isFree(port))) {
                return reserve(first);
            }
        }
        throw new BindException("no free ports were found between " + from + " and " + to);
    }

    public static boolean isFree(int port) {
        try (var socket = new ServerSocket()) {
            socket.bind(new InetSocketAddress(InetAddress.ofLiteral(HOST), port));
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
