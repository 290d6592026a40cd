package io.rackweave.server.members;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.move.Departure;
import java.util.HexFormat;
import java.util.List;

/** The jobs that drain something, and what each stands for. */
public final class DrainName {
    static final String NODE = "drain";
    static final String RACK = "drain-rack";
    static final String DISK = "drain-disk";

    private DrainName() {}

    public static JobName of(NodeId node) {
        return Jobs.name(NODE, node.value());
    }

    public static JobName of(RackId rack) {
        return Jobs.name(RACK, rack.value());
    }

    public static JobName of(NodeId node, long disk) {
        return Jobs.name(DISK, node + "/" + HexFormat.of().toHexDigits(disk));
    }

    static Departure departure(JobName name, Topology topology) {
        String subject = name.getSubject();
        int slash = subject.lastIndexOf('/');
        return switch (name.getKind()) {
            case RACK ->
                Departure.of(topology.nodesIn(new RackId(subject)).stream()
                        .map(NodeConfig::id)
                        .toList());
            case DISK ->
                new Departure(
                        List.of(new NodeId(subject.substring(0, slash))),
                        HexFormat.fromHexDigitsToLong(subject.substring(slash + 1)));
            default -> Departure.of(List.of(new NodeId(subject)));
        };
    }
}
