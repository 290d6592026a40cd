package io.rackweave.testing;

import io.rackweave.config.NodeId;
import io.rackweave.server.node.LoopbackPorts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Random;

/** Puts nodes on free ports of 127.0.0.1. */
public final class Loopback implements NodeNetwork {
    /** Few enough that four forks stay below 20,000, from where dev mode draws its ports. */
    private static final int PORTS_PER_FORK = 2000;

    /** Test JVMs run side by side, and one must not take the port of a node that another has only stopped. */
    private static final int FIRST_PORT = 10_000 + PORTS_PER_FORK * Integer.getInteger("rackweave.fork", 0);

    private final LoopbackPorts ports = new LoopbackPorts(new Random(), FIRST_PORT, FIRST_PORT + PORTS_PER_FORK);

    @Override
    public InetSocketAddress assign(NodeId node) {
        return InetSocketAddress.createUnresolved(LoopbackPorts.HOST, freePorts());
    }

    @Override
    public List<String> commandPrefix(NodeId node) {
        return List.of();
    }

    /** The first of enough consecutive free ports for one node. */
    public int freePorts() {
        try {
            return ports.next();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
