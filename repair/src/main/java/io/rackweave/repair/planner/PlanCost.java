package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.Route;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** Adds up what plans rebuild and send. */
public final class PlanCost {
    private final Function<NodeId, RackId> rackOf;
    private final Map<RackId, Long> sentByRack = new TreeMap<>();
    private long rebuiltBytes;
    private long inRackBytes;

    public PlanCost(Function<NodeId, RackId> rackOf) {
        this.rackOf = rackOf;
    }

    public void add(Plan plan) {
        rebuiltBytes += plan.length() * plan.outputs().size();
        for (int route = 0; route < plan.routes().size(); route++) {
            for (Route.Transfer transfer : plan.routes().get(route).transfers()) {
                RackId from = rackOf.apply(transfer.from());
                if (from.equals(rackOf.apply(transfer.to()))) {
                    inRackBytes += plan.bytesOn(route);
                } else {
                    sentByRack.merge(from, plan.bytesOn(route), Long::sum);
                }
            }
        }
    }

    public long rebuiltBytes() {
        return rebuiltBytes;
    }

    public long inRackBytes() {
        return inRackBytes;
    }

    public long crossRackBytes() {
        return sentByRack.values().stream().mapToLong(Long::longValue).sum();
    }

    /** The bytes that leave each rack that sends any. */
    public Map<RackId, Long> sentByRack() {
        return Collections.unmodifiableMap(sentByRack);
    }
}
