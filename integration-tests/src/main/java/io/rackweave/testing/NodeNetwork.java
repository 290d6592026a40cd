package io.rackweave.testing;

import io.rackweave.config.NodeId;
import java.net.InetSocketAddress;
import java.util.List;

/** Where a cluster's processes run and listen. */
public interface NodeNetwork {
    /** The node's host and first port. Asked once for each node. */
    InetSocketAddress assign(NodeId node);

    /** What goes before the node's command line. */
    List<String> commandPrefix(NodeId node);
}
