package io.rackweave.testing;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/** Puts nodes on free ports of 127.0.0.1. */
public final class Loopback implements NodeNetwork {
    // Below the ephemeral range, so that no outgoing connection takes a port while its node is down.
    private static final int FIRST_PORT = 10_000;
    private static final int BLOCKS = 5_000;

    private final Random random = new Random();
    private final Set<Integer> taken = new HashSet<>();

    @Override
    public InetSocketAddress assign(NodeId node) {
        return InetSocketAddress.createUnresolved("127.0.0.1", freePorts());
    }

    @Override
    public List<String> commandPrefix(NodeId node) {
        return List.of();
    }

    /** The first of enough consecutive free ports for one node. */
    public int freePorts() {
        return random.ints(BLOCKS, 0, BLOCKS)
                .map(block -> FIRST_PORT + block * NodeConfig.PORTS)
                .filter(first -> taken.add(first)
                        && IntStream.range(first, first + NodeConfig.PORTS).allMatch(Loopback::isFree))
                .findFirst()
                .orElseThrow();
    }

    private static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException _) {
            return false;
        }
    }
}
