package io.rackweave.transport;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import java.net.InetSocketAddress;
import java.util.Optional;

/** Where other nodes listen. Asked again for each new connection, so it may grow or change at run time. */
@FunctionalInterface
public interface PeerDirectory {
    /** An unresolved address is looked up each time it is dialled. */
    record Peer(InetSocketAddress address, RackId rack) {}

    Optional<Peer> find(NodeId node);
}
