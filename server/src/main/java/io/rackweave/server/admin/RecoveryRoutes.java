package io.rackweave.server.admin;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.repair.recovery.RecoveryEstimate;
import io.rackweave.repair.scrub.Scrub;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The routes that start a recovery or a scrub. */
public record RecoveryRoutes(ClusterConfig config, RepairService repair) {
    record DryRun(
            String node,
            long stripes,
            long bytesTotal,
            long crossRackBytes,
            long inRackBytes,
            Map<String, Long> sentByRack,
            long blockedStripes,
            String message) {}

    /** {@code throttle} is in bytes a second, and null if there is none. */
    record ScrubDryRun(
            long stripes, long bytesTotal, @Nullable Long throttle) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.post("/admin/v1/nodes/{id}/recover", this::recover),
                AdminRoute.post("/admin/v1/scrub", this::scrub));
    }

    private AdminResponse recover(AdminRequest request) throws IOException {
        var node = new NodeId(request.path("id"));
        Topology topology = repair.cluster().config().topology();
        if (topology.find(node).isEmpty()) {
            return noSuchNode(node, topology);
        }
        requireMember(node, topology);
        request.allowOnly("dryRun", "throttle");
        Optional<Rate> throttle = throttle(request, config.recovery().throttle());
        return isDryRun(request)
                ? AdminResponse.ok(dryRun(node))
                : JobRoutes.accepted(repair.jobs().start(Jobs.name(Recovery.RECOVER, node.value()), throttle, false));
    }

    static AdminResponse noSuchNode(NodeId node, Topology topology) {
        List<String> known = topology.nodeIds().stream().map(NodeId::value).toList();
        String error = "There is no node '%s'. The nodes are %s.".formatted(node, String.join(", ", known));
        return new AdminResponse(404, Map.of("error", error, "nodes", known));
    }

    static void requireMember(NodeId node, Topology topology) {
        if (topology.state(node) == NodeState.REMOVED) {
            throw new AdminException(
                    409,
                    "Node " + node + " was removed and holds nothing. Started with empty directories, it joins again.");
        }
    }

    static boolean isDryRun(AdminRequest request) {
        return switch (request.optional("dryRun").orElse("false")) {
            case "true", "" -> true;
            case "false" -> false;
            default -> throw new AdminException(400, "dryRun must be true or false.");
        };
    }

    private AdminResponse scrub(AdminRequest request) throws IOException {
        request.allowOnly("dryRun", "throttle");
        Optional<Rate> throttle =
                throttle(request, Optional.of(config.recovery().scrubRate()));
        if (isDryRun(request)) {
            Scrub.Work work = repair.scrub().estimate();
            return AdminResponse.ok(new ScrubDryRun(
                    work.stripes(),
                    work.bytes(),
                    throttle.map(Rate::bytesPerSecond).orElse(null)));
        }
        return JobRoutes.accepted(repair.jobs().start(Jobs.name(Scrub.KIND, ""), throttle, false));
    }

    private DryRun dryRun(NodeId node) throws IOException {
        RecoveryEstimate cost = repair.recovery().estimate(node);
        Map<String, Long> sentByRack = new TreeMap<>();
        cost.sentByRack().forEach((rack, bytes) -> sentByRack.put(rack.value(), bytes));
        return new DryRun(
                node.value(),
                cost.stripes(),
                cost.bytes(),
                cost.crossRackBytes(),
                cost.inRackBytes(),
                sentByRack,
                cost.blockedStripes(),
                cost.obstacles());
    }

    static Optional<Rate> throttle(AdminRequest request, Optional<Rate> configured) {
        return request.optional("throttle").map(JobRoutes::rate).orElse(configured);
    }
}
