package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.stripes.plan.Chains;
import io.rackweave.stripes.plan.Helper;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.Route;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** CAR's traffic at pipelining's speed: the fewest racks for each stripe, balanced over stripes, joined by a chain. */
public final class CarPlanner implements RepairPlanner {
    private final Function<NodeId, RackId> rackOf;
    private final LinkSpeeds speeds;
    private final RackBalancer balancer = new RackBalancer();
    private final HelperRota rota = new HelperRota();
    private final Solvers solvers = new Solvers();

    public CarPlanner(Function<NodeId, RackId> rackOf, LinkSpeeds speeds) {
        this.rackOf = rackOf;
        this.speeds = speeds;
    }

    @Override
    public List<List<Plan>> plan(List<Repair> batch) {
        List<List<RackChoice>> choices = batch.stream().map(this::chooseRacks).toList();
        balancer.balance(choices.stream().flatMap(List::stream).toList());
        List<List<Plan>> plans = new ArrayList<>(batch.size());
        for (List<RackChoice> parts : choices) {
            List<Plan> ofRepair = new ArrayList<>(parts.size());
            for (RackChoice part : parts) {
                PathChooser.Choice choice = new PathChooser(part, rackOf, speeds).choose(rota.rackAwarePath(part));
                rota.used(choice.path());
                ofRepair.add(toPlan(part, choice));
            }
            plans.add(ofRepair);
        }
        return plans;
    }

    /** One chain makes all outputs, unless they lie in several racks and a chain into each crosses racks less. */
    private List<RackChoice> chooseRacks(Repair repair) {
        var together = new RackChoice(repair, solvers.of(repair.code(), repair.wanted()), rackOf);
        if (!together.chooseFewest()) {
            return List.of();
        }
        if (repair.outputs().size() == 1) {
            return List.of(together);
        }
        Map<RackId, List<Output>> byRack = new LinkedHashMap<>();
        for (Output output : repair.outputs()) {
            byRack.computeIfAbsent(rackOf.apply(output.node()), _ -> new ArrayList<>())
                    .add(output);
        }
        List<RackChoice> apart = new ArrayList<>();
        for (List<Output> outputs : byRack.values()) {
            var part = new Repair(repair.stripe(), repair.code(), repair.survivors(), outputs);
            apart.add(new RackChoice(part, solvers.of(part.code(), part.wanted()), rackOf));
            apart.getLast().chooseFewest();
        }
        boolean cheaperApart = apart.stream().mapToLong(this::crossRackBytes).sum() < crossRackBytes(together);
        return cheaperApart ? apart : List.of(together);
    }

    private long crossRackBytes(RackChoice racks) {
        return toPlan(racks, new PathChooser.Choice(rota.rackAwarePath(racks), false))
                .crossRackBytes(rackOf);
    }

    private static Plan toPlan(RackChoice racks, PathChooser.Choice choice) {
        List<Helper> helpers = racks.solver.helpers(choice.path());
        List<Output> outputs = racks.repair.outputs();
        List<Route> routes =
                choice.cyclic() ? Chains.cyclic(helpers, outputs) : List.of(Chains.linear(helpers, outputs));
        return Plan.ofWholeChunks(racks.repair.stripe(), routes, outputs);
    }
}
