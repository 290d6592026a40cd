package io.rackweave.benchmarks.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.repair.planner.CarPlanner;
import io.rackweave.repair.planner.Copy;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.planner.Repair;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.repair.planner.Solver;
import io.rackweave.stripes.plan.Helper;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.Route;
import io.rackweave.stripes.plan.Step;
import io.rackweave.stripes.plan.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;

/** The server's planner and its baselines, all for the same executor. */
enum Scheme implements RepairPlanner.Factory {
    RACKWEAVE,
    /** The server's planner when it knows nothing of link speeds: always the linear chain. */
    BLIND,
    /** CAR's "random recovery": k random survivors send their chunks to the requestor. */
    CONVENTIONAL,
    /** Partial parallel repair: k random survivors add up in a binomial tree. */
    PPR;

    @Override
    public RepairPlanner create(Function<NodeId, RackId> rackOf, LinkSpeeds speeds) {
        return switch (this) {
            case RACKWEAVE -> new CarPlanner(rackOf, speeds);
            case BLIND -> new CarPlanner(rackOf, LinkSpeeds.EVEN);
            case CONVENTIONAL -> fromRandomHelpers(Scheme::star);
            case PPR -> fromRandomHelpers(Scheme::binomialTree);
        };
    }

    private static RepairPlanner fromRandomHelpers(BiFunction<List<Helper>, List<Output>, Route> shape) {
        var random = new Random(1);
        return batch -> batch.stream()
                .map(repair -> List.of(Plan.ofWholeChunks(
                        repair.stripe(),
                        List.of(shape.apply(randomHelpers(repair, random), repair.outputs())),
                        repair.outputs())))
                .toList();
    }

    private static List<Helper> randomHelpers(Repair repair, Random random) {
        List<Copy> survivors = new ArrayList<>(repair.survivors());
        Collections.shuffle(survivors, random);
        return new Solver(repair.code(), repair.wanted())
                .helpers(survivors.subList(0, repair.code().dataChunks()));
    }

    /** The first requestor decodes every output, and passes the others on. */
    private static Route star(List<Helper> helpers, List<Output> outputs) {
        List<Step> steps = new ArrayList<>();
        helpers.forEach(helper -> steps.add(Step.of(helper.node(), new Term.Read(helper.chunk(), 1))));
        List<Integer> results = new ArrayList<>();
        for (int output = 0; output < outputs.size(); output++) {
            List<Term> terms = new ArrayList<>();
            for (int helper = 0; helper < helpers.size(); helper++) {
                terms.add(new Term.Input(
                        helper, helpers.get(helper).coefficients().get(output)));
            }
            steps.add(new Step(outputs.getFirst().node(), terms));
            steps.add(Step.of(outputs.get(output).node(), new Term.Input(steps.size() - 1, 1)));
            results.add(steps.size() - 1);
        }
        return new Route(steps, results);
    }

    /** The requestor is place 0, and each place sends to the one with its lowest bit cleared. */
    private static Route binomialTree(List<Helper> helpers, List<Output> outputs) {
        if (outputs.size() != 1) {
            throw new IllegalArgumentException("PPR repairs one chunk of a stripe");
        }
        int k = helpers.size();
        List<Step> steps = new ArrayList<>();
        for (int place = k; place >= 0; place--) {
            List<Term> terms = new ArrayList<>();
            for (int child = place + 1; child <= k; child++) {
                if ((child & (child - 1)) == place) {
                    terms.add(new Term.Input(k - child, 1));
                }
            }
            if (place == 0) {
                steps.add(new Step(outputs.getFirst().node(), terms));
            } else {
                Helper helper = helpers.get(place - 1);
                terms.add(new Term.Read(helper.chunk(), helper.coefficients().getFirst()));
                steps.add(new Step(helper.node(), terms));
            }
        }
        return new Route(steps, List.of(k));
    }
}
