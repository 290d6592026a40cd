package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.stripes.plan.Plan;
import java.util.List;
import java.util.function.Function;

/** Plans one recovery, a batch of stripes at a time. It may remember earlier batches, and is not thread-safe. */
public interface RepairPlanner {
    /** Makes the planner for one recovery. */
    @FunctionalInterface
    interface Factory {
        RepairPlanner create(Function<NodeId, RackId> rackOf, LinkSpeeds speeds);
    }

    /** For each repair, the plans that together make its outputs: none if its survivors do not suffice. */
    List<List<Plan>> plan(List<Repair> batch);
}
