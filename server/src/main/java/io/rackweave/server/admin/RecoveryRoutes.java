package io.rackweave.server.admin;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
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
                AdminRoute.post("/admin/v1/nodes/{id}/recover", this::recover).withDryRun(),
                AdminRoute.post("/admin/v1/scrub", this::scrub).withDryRun());
    }

    private AdminResponse recover(AdminRequest request) throws IOException {
        var node = new NodeId(request.path("id"));
        Topology topology = repair.cluster().config().topology();
        if (topology.find(node).isEmpty()) {
            return NamedNode.noSuchNode(node, topology);
        }
        NamedNode.requireMember(node, topology);
        request.allowOnly("dryRun", "throttle");
        Optional<Rate> throttle =
                JobRequests.throttle(request, config.recovery().throttle());
        return JobRequests.isDryRun(request)
                ? AdminResponse.ok(dryRun(node))
                : JobRoutes.accepted(repair.jobs().start(Jobs.name(Recovery.RECOVER, node.value()), throttle, false));
    }

    private AdminResponse scrub(AdminRequest request) throws IOException {
        request.allowOnly("dryRun", "throttle");
        Optional<Rate> throttle =
                JobRequests.throttle(request, Optional.of(config.recovery().scrubRate()));
        if (JobRequests.isDryRun(request)) {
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
        return new DryRun(
                node.value(),
                cost.stripes(),
                cost.bytes(),
                cost.crossRackBytes(),
                cost.inRackBytes(),
                JobRequests.byName(cost.sentByRack()),
                cost.blockedStripes(),
                cost.obstacles());
    }
}
