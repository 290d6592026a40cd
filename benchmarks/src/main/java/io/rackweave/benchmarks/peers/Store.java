package io.rackweave.benchmarks.peers;

import io.rackweave.config.NodeId;
import java.net.URI;
import java.time.Duration;
import java.util.List;

/** Nine processes in the rack lab, with 6 data and 3 parity. */
interface Store extends AutoCloseable {
    String name();

    /** Of the nodes that run. */
    List<URI> endpoints();

    List<ProcessHandle> processes();

    /** Finishes the work that acknowledged writes have left for later. */
    void commit();

    void killRack(String rack);

    /** Starts what does not run, and waits until the whole store serves. */
    void startAll();

    /** Leaves the node running with an empty disk. */
    void wipe(NodeId node);

    /** How long the rebuilding of a wiped node took, from when the store began it. */
    Duration recover(NodeId node);

    @Override
    void close();
}
