package io.rackweave.server.admin;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.DiskNames;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.metadata.raft.Voter;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.proto.DiskState;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** {@code GET /admin/v1/status}. It answers without a catalog too, since that is when an operator most needs it. */
public record StatusRoute(
        ClusterConfig config, ClusterHealth health, Catalog catalog, RaftNode raft, ReadCosts readCosts)
        implements AdminRoute.Handler {
    record Fault(String part, String directory, String reason, boolean temporary) {
        static Fault of(DiskFault fault) {
            return new Fault(
                    fault.getPart().name().toLowerCase(Locale.ROOT),
                    fault.getDirectory(),
                    fault.getReason(),
                    fault.getTemporary());
        }
    }

    record DiskStatus(String id, String directory, long usedBytes, long freeBytes, boolean retired) {
        static DiskStatus of(DiskState disk) {
            return new DiskStatus(
                    HexFormat.of().toHexDigits(disk.getId()),
                    disk.getDirectory(),
                    disk.getUsedBytes(),
                    disk.getFreeBytes(),
                    disk.getRetired());
        }
    }

    record NodeStatus(
            String id,
            String rack,
            String state,
            long usedBytes,
            long freeBytes,
            int disksInService,
            List<DiskStatus> disks,
            List<Fault> faults,
            ReadCosts.OfNode readCost) {}

    /** The fields that come from the catalog are null while it has no majority. */
    record Status(
            String cluster,
            List<NodeStatus> nodes,
            Tolerance tolerates,
            @Nullable String leader,
            @Nullable List<String> voters,
            @Nullable Long degradedStripes,
            @Nullable Long pendingLogBytes,
            @Nullable Integer level) {}

    @Override
    public AdminResponse handle(AdminRequest request) throws IOException {
        Topology topology = health.topology();
        List<NodeStatus> nodes = topology.knownIds().stream()
                .map(id -> node(topology.node(id), topology.state(id)))
                .toList();
        try {
            long degraded = degradedStripes(catalog, health);
            long pending = new PackedIndex(catalog).backlog().getPendingBytes();
            List<Voter> seats = raft.voters();
            List<NodeId> seated = seats.stream().map(Voter::node).distinct().toList();
            List<String> voters = seats.stream()
                    .filter(Voter::current)
                    .map(voter -> voter.node().value())
                    .toList();
            String leader = raft.leader().map(NodeId::value).orElse(null);
            return AdminResponse.ok(new Status(
                    config.name(),
                    nodes,
                    Survival.of(config.with(health.topology()), seated),
                    leader,
                    voters,
                    degraded,
                    pending,
                    catalog.level()));
        } catch (UnavailableException e) {
            return AdminResponse.ok(
                    new Status(config.name(), nodes, Survival.of(config.with(topology)), null, null, null, null, null));
        }
    }

    private NodeStatus node(NodeConfig node, NodeState state) {
        List<DiskState> disks = state == NodeState.REMOVED
                ? List.of()
                : health.lastReport(node.id()).getDisksList();
        return new NodeStatus(
                node.id().value(),
                node.rack().value(),
                describe(state, state != NodeState.REMOVED && health.isUp(node.id())),
                disks.stream().mapToLong(DiskState::getUsedBytes).sum(),
                disks.stream().mapToLong(DiskState::getFreeBytes).sum(),
                disks.size(),
                disks.stream().map(DiskStatus::of).toList(),
                health.lastReport(node.id()).getFaultsList().stream()
                        .map(Fault::of)
                        .toList(),
                readCosts.of(node));
    }

    /** A member that is down says so even during its drain, which its job still shows. */
    static String describe(NodeState state, boolean up) {
        return switch (state) {
            case REMOVED -> "removed";
            case DRAINING -> up ? "draining" : "down";
            case JOINING, ACTIVE -> up ? "up" : "down";
        };
    }

    public static long degradedStripes(Catalog catalog, ClusterHealth health) throws IOException {
        return catalog.countStripes(degraded(catalog, health));
    }

    /** Those that are narrow, damaged, or have a chunk on a disk that cannot be reached. */
    static FindStripes degraded(Catalog catalog, ClusterHealth health) throws IOException {
        var search = FindStripes.newBuilder().setNarrow(true).setDamaged(true);
        catalog
                .query(Query.newBuilder().setDisks(Nothing.getDefaultInstance()), DiskNames.parser())
                .getDisksList()
                .stream()
                .filter(disk -> !health.isUsable(new NodeId(disk.getNode()), disk.getDisk()))
                .forEach(search::addOnDisks);
        return search.build();
    }
}
