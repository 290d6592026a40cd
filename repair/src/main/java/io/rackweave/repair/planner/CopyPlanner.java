package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.config.layout.RetrievalCosts;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.plan.Chains;
import io.rackweave.stripes.plan.Helper;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.Route;
import io.rackweave.stripes.plan.Step;
import io.rackweave.stripes.plan.Term;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Repairs a repeated chunk by a plain copy from its cheapest holder. Chunks with no copy left, and all stripes without
 * repetition, go to the planner that decodes.
 */
public final class CopyPlanner implements RepairPlanner {
    private final RepairPlanner decoder;
    private final LinkCosts costs;
    private final Map<NodeId, Long> bytesSent = new HashMap<>();

    public CopyPlanner(RepairPlanner decoder, LinkCosts costs) {
        this.decoder = decoder;
        this.costs = costs;
    }

    @Override
    public List<List<Plan>> plan(List<Repair> batch) {
        List<Repair> decodes = batch.stream().map(CopyPlanner::partToDecode).toList();
        Iterator<List<Plan>> decoded = decoder.plan(decodes.stream()
                        .filter(part -> !part.outputs().isEmpty())
                        .toList())
                .iterator();
        List<List<Plan>> plans = new ArrayList<>(batch.size());
        for (Repair repair : batch) {
            boolean needsDecoding = !decodes.get(plans.size()).outputs().isEmpty();
            List<Plan> decoding = needsDecoding ? decoded.next() : List.of();
            boolean complete = !isRepeated(repair) || (needsDecoding && decoding.isEmpty());
            plans.add(complete ? decoding : withCopies(repair, decoding));
        }
        return plans;
    }

    private static boolean isRepeated(Repair repair) {
        return Stripes.repetition(repair.stripe().getCode()) > 1;
    }

    /** A chunk is decoded once, however many of its copies are lost. */
    private static Repair partToDecode(Repair repair) {
        if (!isRepeated(repair)) {
            return repair;
        }
        BitSet have = Solver.chunksOf(repair.survivors());
        List<Output> outputs = new ArrayList<>();
        for (Output output : repair.outputs()) {
            if (!have.get(output.chunk())) {
                have.set(output.chunk());
                outputs.add(output);
            }
        }
        return new Repair(repair.stripe(), repair.code(), repair.survivors(), outputs);
    }

    private List<Plan> withCopies(Repair repair, List<Plan> decoding) {
        List<Plan> plans = new ArrayList<>();
        decoding.forEach(plan -> plans.add(passedOn(plan, repair.outputs())));
        BitSet have = Solver.chunksOf(repair.survivors());
        repair.outputs().stream()
                .filter(output -> have.get(output.chunk()))
                .forEach(output -> plans.add(copy(repair, output)));
        return plans;
    }

    private Plan copy(Repair repair, Output output) {
        // The recovery plan takes the first of the cheapest, so holders that cost the same take turns.
        List<NodeId> holders = repair.survivors().stream()
                .filter(copy -> copy.chunk() == output.chunk())
                .map(Copy::node)
                .sorted(Comparator.comparingLong(node -> bytesSent.getOrDefault(node, 0L)))
                .toList();
        RetrievalCosts retrieval = (_, holder, _) -> costs.of(holders.get(holder), output.node());
        NodeId helper = holders.get(retrieval.helper(
                output.chunk(), IntStream.range(0, holders.size()).toArray(), holders.size()));
        bytesSent.merge(helper, repair.stripe().getChunkBytes(), Long::sum);
        Route route = Chains.linear(List.of(Helper.of(helper, output.chunk(), 1)), List.of(output));
        return Plan.ofWholeChunks(repair.stripe(), List.of(route), List.of(output));
    }

    /** The node that gets a decoded chunk sends it on to the chunk's other new holders. */
    private static Plan passedOn(Plan plan, List<Output> wanted) {
        List<Integer> chunks = plan.outputs().stream().map(Output::chunk).toList();
        List<Output> further = wanted.stream()
                .filter(output ->
                        chunks.contains(output.chunk()) && !plan.outputs().contains(output))
                .toList();
        List<Route> routes = new ArrayList<>();
        for (Route route : plan.routes()) {
            List<Step> steps = new ArrayList<>(route.steps());
            List<Integer> results = new ArrayList<>(route.results());
            for (Output output : further) {
                results.add(steps.size());
                steps.add(Step.of(output.node(), new Term.Input(results.get(chunks.indexOf(output.chunk())), 1)));
            }
            routes.add(new Route(steps, results));
        }
        return Plan.ofWholeChunks(
                plan.stripe(),
                routes,
                Stream.concat(plan.outputs().stream(), further.stream()).toList());
    }
}
