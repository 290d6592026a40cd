package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.ec.Code;
import io.rackweave.ec.Galois;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.Route;
import io.rackweave.stripes.plan.Step;
import io.rackweave.stripes.plan.Term;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Stripes for planner tests. A node's rack is the first letter of its name. */
final class Layouts {
    static final int CHUNK = 1 << 22;
    static final Stripe STRIPE = Stripe.newBuilder().setChunkBytes(CHUNK).build();

    private Layouts() {}

    static RackId rackOf(NodeId node) {
        return new RackId(node.value().substring(0, 1));
    }

    /** Nodes a1, a2, ..., b1, ... in racks of the given sizes. */
    static List<NodeId> nodes(int... racks) {
        List<NodeId> nodes = new ArrayList<>();
        for (int rack = 0; rack < racks.length; rack++) {
            for (int number = 1; number <= racks[rack]; number++) {
                nodes.add(new NodeId((char) ('a' + rack) + Integer.toString(number)));
            }
        }
        return nodes;
    }

    /** Rebuilds the lost chunks where they were. */
    static Repair repair(Code code, List<NodeId> holders, Integer... lost) {
        List<Integer> gone = List.of(lost);
        return new Repair(
                STRIPE,
                code,
                IntStream.range(0, holders.size())
                        .filter(chunk -> !gone.contains(chunk))
                        .mapToObj(chunk -> new Copy(chunk, holders.get(chunk)))
                        .toList(),
                gone.stream()
                        .<Output>map(chunk -> new Output.Store(chunk, holders.get(chunk), 1))
                        .toList());
    }

    static List<String> helpersOf(Plan plan) {
        return plan.routes().getFirst().steps().stream()
                .filter(step -> step.terms().stream().anyMatch(Term.Read.class::isInstance))
                .map(step -> step.node().value())
                .distinct()
                .toList();
    }

    /** Runs the plan on the generator's rows in place of bytes: each result must be its chunk's row. */
    static boolean computesItsOutputs(Plan plan, Repair repair) {
        Code code = repair.code();
        for (Route route : plan.routes()) {
            List<int[]> values = new ArrayList<>();
            for (Step step : route.steps()) {
                int[] sum = new int[code.dataChunks()];
                for (Term term : step.terms()) {
                    if (term instanceof Term.Read read
                            && !repair.survivors().contains(new Copy(read.chunk(), step.node()))) {
                        return false;
                    }
                    int[] operand = switch (term) {
                        case Term.Read read -> code.generator().row(read.chunk());
                        case Term.Input input -> values.get(input.step());
                    };
                    for (int column = 0; column < sum.length; column++) {
                        sum[column] ^= Galois.multiply(term.coefficient(), operand[column]);
                    }
                }
                values.add(sum);
            }
            for (int output = 0; output < plan.outputs().size(); output++) {
                int[] wanted = code.generator().row(plan.outputs().get(output).chunk());
                if (!Arrays.equals(values.get(route.results().get(output)), wanted)) {
                    return false;
                }
            }
        }
        return true;
    }
}
