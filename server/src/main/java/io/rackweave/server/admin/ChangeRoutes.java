package io.rackweave.server.admin;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.move.Evacuation;
import io.rackweave.repair.move.MoveEstimate;
import io.rackweave.repair.move.Rebalance;
import io.rackweave.server.members.DrainName;
import io.rackweave.server.members.Drains;
import io.rackweave.server.members.StopCheck;
import io.rackweave.stripes.proto.DiskState;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The routes that drain a disk, a node or a rack, even out the disks, and say what may be stopped. */
public record ChangeRoutes(Drains drains, Rebalance rebalance, StopCheck stopCheck) {
    /**
     * What a job would do.
     *
     * @param changeByNode the bytes that each node would gain or lose by moves
     * @param rewrittenStripes of the stripes, those that would be written again in their class's code
     */
    record DryRun(
            long stripes,
            long bytesTotal,
            long crossRackBytes,
            long inRackBytes,
            Map<String, Long> sentByRack,
            Map<String, Long> changeByNode,
            long rewrittenStripes,
            long blockedStripes,
            String message) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.post("/admin/v1/nodes/{id}/drain", this::drainNode).withDryRun(),
                AdminRoute.post("/admin/v1/racks/{id}/drain", this::drainRack).withDryRun(),
                AdminRoute.post("/admin/v1/rebalance", this::rebalance).withDryRun(),
                AdminRoute.get("/admin/v1/nodes/{id}/safe-to-stop", this::nodeCanStop),
                AdminRoute.get("/admin/v1/racks/{id}/safe-to-stop", this::rackCanStop));
    }

    private AdminResponse drainNode(AdminRequest request) throws IOException {
        request.allowOnly("dryRun", "throttle", "disk");
        Topology topology = changeableTopology();
        var node = new NodeId(request.path("id"));
        if (topology.find(node).isEmpty()) {
            return NamedNode.noSuchNode(node, topology);
        }
        NamedNode.requireMember(node, topology);
        return drain(
                request,
                request.optional("disk")
                        .map(disk -> DrainName.of(node, diskOf(node, disk)))
                        .orElse(DrainName.of(node)));
    }

    private AdminResponse drainRack(AdminRequest request) throws IOException {
        request.allowOnly("dryRun", "throttle");
        return drain(
                request,
                DrainName.of(
                        nodesOfRack(request, changeableTopology()).getFirst().rack()));
    }

    private AdminResponse drain(AdminRequest request, JobName name) throws IOException {
        Optional<Rate> throttle = throttle(request);
        try {
            return JobRequests.isDryRun(request)
                    ? AdminResponse.ok(dryRun(drains.forecast(name)))
                    : JobRoutes.accepted(drains.start(name, throttle));
        } catch (Drains.RefusedDrain e) {
            throw new AdminException(409, String.valueOf(e.getMessage()));
        }
    }

    /** By its directory or its id. */
    private long diskOf(NodeId node, String name) {
        if (!drains.health().isUp(node)) {
            throw new AdminException(409, "Node " + node + " is down. Start it, or drain all of it.");
        }
        List<DiskState> disks = drains.health().lastReport(node).getDisksList();
        DiskState named = disks.stream()
                .filter(disk -> disk.getDirectory().equals(name.replaceFirst("(?<=.)/+$", ""))
                        || HexFormat.of().toHexDigits(disk.getId()).equals(name))
                .findAny()
                .orElseThrow(() -> new AdminException(
                        404,
                        "Node %s has no disk '%s' in service. It has %s."
                                .formatted(
                                        node,
                                        name,
                                        disks.stream()
                                                .map(DiskState::getDirectory)
                                                .toList())));
        if (named.getFirst()) {
            throw new AdminException(
                    409,
                    "%s also holds the log and the catalog of %s. Drain the whole node."
                            .formatted(named.getDirectory(), node));
        }
        return named.getId();
    }

    private Topology changeableTopology() throws IOException {
        Topology topology = drains.settledTopology();
        if (drains.registry().roster().revision() == 0) {
            throw new AdminException(
                    409, "Some nodes have not yet run a release that moves chunks. Upgrade them first.");
        }
        return topology;
    }

    private static List<NodeConfig> nodesOfRack(AdminRequest request, Topology topology) {
        List<NodeConfig> nodes = topology.nodesIn(new RackId(request.path("id")));
        if (nodes.isEmpty()) {
            throw new AdminException(
                    404, "There is no rack '%s'. The racks are %s.".formatted(request.path("id"), topology.racks()));
        }
        return nodes;
    }

    private AdminResponse rebalance(AdminRequest request) throws IOException {
        request.allowOnly("dryRun", "throttle");
        Optional<Rate> throttle = throttle(request);
        changeableTopology();
        return JobRequests.isDryRun(request)
                ? AdminResponse.ok(dryRun(new Evacuation.Forecast(rebalance.estimate(), 0, 0, 0)))
                : JobRoutes.accepted(drains.repair().jobs().start(Jobs.name(Rebalance.KIND, ""), throttle, false));
    }

    private AdminResponse nodeCanStop(AdminRequest request) throws IOException {
        Topology topology = drains.registry().current();
        var node = new NodeId(request.path("id"));
        return topology.find(node).isEmpty()
                ? NamedNode.noSuchNode(node, topology)
                : AdminResponse.ok(stopCheck.of(List.of(node)));
    }

    private AdminResponse rackCanStop(AdminRequest request) throws IOException {
        List<NodeConfig> nodes = nodesOfRack(request, drains.registry().current());
        return AdminResponse.ok(stopCheck.of(nodes.stream().map(NodeConfig::id).toList()));
    }

    private Optional<Rate> throttle(AdminRequest request) {
        return JobRequests.throttle(
                request, drains.repair().cluster().config().recovery().throttle());
    }

    private static DryRun dryRun(Drains.Forecast forecast) {
        return forecast.rebuilding()
                .map(cost -> new DryRun(
                        cost.stripes(),
                        cost.bytes(),
                        cost.crossRackBytes(),
                        cost.inRackBytes(),
                        JobRequests.byName(cost.sentByRack()),
                        Map.of(),
                        0,
                        cost.blockedStripes(),
                        ("The node is down, so its chunks would be rebuilt from the others. " + cost.obstacles())
                                .strip()))
                .orElseGet(() -> dryRun(forecast.evacuation()));
    }

    private static DryRun dryRun(Evacuation.Forecast forecast) {
        MoveEstimate moves = forecast.moves();
        return new DryRun(
                moves.stripes() + forecast.rewritten(),
                moves.bytes() + forecast.rewrittenBytes(),
                moves.crossRackBytes(),
                moves.inRackBytes(),
                JobRequests.byName(moves.sentByRack()),
                JobRequests.byName(moves.change()),
                forecast.rewritten(),
                forecast.blocked(),
                forecast.rewritten() == 0
                        ? ""
                        : "%d stripes do not fit the other nodes as they are, and would be written again. That traffic is not counted here."
                                .formatted(forecast.rewritten()));
    }
}
