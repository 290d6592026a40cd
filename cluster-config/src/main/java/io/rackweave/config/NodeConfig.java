package io.rackweave.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * One node: where it listens, its data directories, and its speeds if the operator stated them.
 *
 * @param networkPerPeer how fast any one peer can send to it, where that is less than its network takes in all
 */
public record NodeConfig(
        NodeId id,
        RackId rack,
        String host,
        int port,
        List<Path> data,
        Optional<Rate> network,
        Optional<Rate> disk,
        Optional<Rate> networkPerPeer) {
    /** How many consecutive ports a node listens on, starting with S3's. */
    public static final int PORTS = 4;

    public NodeConfig {
        data = List.copyOf(data);
    }

    public NodeConfig(
            NodeId id,
            RackId rack,
            String host,
            int port,
            List<Path> data,
            Optional<Rate> network,
            Optional<Rate> disk) {
        this(id, rack, host, port, data, network, disk, Optional.empty());
    }

    public static NodeConfig of(String id, String rack, String host, int port, Path... data) {
        return new NodeConfig(
                new NodeId(id), new RackId(rack), host, port, List.of(data), Optional.empty(), Optional.empty());
    }

    public int adminPort() {
        return port + 1;
    }

    public int peerPort() {
        return port + 2;
    }

    public int raftPort() {
        return port + 3;
    }
}
