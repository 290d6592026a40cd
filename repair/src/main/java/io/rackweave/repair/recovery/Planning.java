package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.repair.planner.Repair;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.stripes.plan.Plan;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** One job's planner, and the helpers that have failed it lately. Thread-safe. */
final class Planning {
    /** A suspect gets another chance after this many plans, so that one hiccup does not unbalance the rest. */
    private static final int PLANS_UNTIL_PARDON = 256;

    private final RepairPlanner planner;
    private final Set<NodeId> suspects = new HashSet<>();
    private int plansSinceFailure;

    Planning(RepairPlanner planner) {
        this.planner = planner;
    }

    synchronized List<List<Plan>> plan(List<Repair> batch) {
        return planner.plan(batch);
    }

    synchronized void suspect(NodeId node) {
        suspects.add(node);
        plansSinceFailure = 0;
    }

    synchronized boolean usesSuspects(List<Plan> plans) {
        return !suspects.isEmpty()
                && plans.stream()
                        .flatMap(plan -> plan.routes().stream())
                        .flatMap(route -> route.steps().stream())
                        .anyMatch(step -> suspects.contains(step.node()));
    }

    /** Does without the suspects and those nodes too, as far as the stripe can afford it. */
    synchronized List<Plan> avoiding(Repair repair, Set<NodeId> nodes) {
        Set<NodeId> all = new HashSet<>(nodes);
        all.addAll(suspects);
        if (++plansSinceFailure >= PLANS_UNTIL_PARDON) {
            suspects.clear();
        }
        for (Set<NodeId> avoided : List.of(all, nodes)) {
            var fewer = repair.survivors().stream()
                    .filter(copy -> !avoided.contains(copy.node()))
                    .toList();
            List<Plan> plans = planner.plan(
                            List.of(new Repair(repair.stripe(), repair.code(), fewer, repair.outputs())))
                    .getFirst();
            if (!plans.isEmpty()) {
                return plans;
            }
        }
        return planner.plan(List.of(repair)).getFirst();
    }
}
