package io.rackweave.stripes.plan;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The shapes of repair pipelining: every helper adds its share to a running sum and passes it on. */
public final class Chains {
    private Chains() {}

    /**
     * One path through the helpers in the order given, then to each output's node. With several outputs it carries
     * one sum for each, and every helper still reads its chunk once.
     */
    public static Route linear(List<Helper> helpers, List<Output> outputs) {
        List<Step> steps = new ArrayList<>(helpers.size() * outputs.size() + outputs.size());
        // While there are fewer chunks than sums, the chunks themselves are the smaller thing to send.
        int plain = Math.min(outputs.size(), helpers.size()) - 1;
        for (int position = 0; position < plain; position++) {
            Helper helper = helpers.get(position);
            int previous = steps.size() - position;
            for (int earlier = 0; earlier < position; earlier++) {
                steps.add(Step.of(helper.node(), new Term.Input(previous + earlier, 1)));
            }
            steps.add(Step.of(helper.node(), new Term.Read(helper.chunk(), 1)));
        }
        int carried = steps.size() - plain;
        for (int output = 0; output < outputs.size(); output++) {
            List<Term> terms = new ArrayList<>(plain + 1);
            for (int earlier = 0; earlier < plain; earlier++) {
                terms.add(new Term.Input(
                        carried + earlier, helpers.get(earlier).coefficients().get(output)));
            }
            terms.add(share(helpers.get(plain), output));
            steps.add(new Step(helpers.get(plain).node(), terms));
        }
        for (Helper helper : helpers.subList(plain + 1, helpers.size())) {
            for (int output = 0; output < outputs.size(); output++) {
                steps.add(Step.of(
                        helper.node(), share(helper, output), new Term.Input(steps.size() - outputs.size(), 1)));
            }
        }
        List<Integer> results = new ArrayList<>(outputs.size());
        for (Output output : outputs) {
            results.add(steps.size());
            steps.add(Step.of(output.node(), new Term.Input(steps.size() - outputs.size(), 1)));
        }
        return new Route(steps, results);
    }

    /** Every rotation of the path, so that the outputs' nodes receive from all helpers at once. */
    public static List<Route> cyclic(List<Helper> helpers, List<Output> outputs) {
        List<Helper> ring = new ArrayList<>(helpers);
        List<Route> routes = new ArrayList<>(ring.size());
        for (int turn = 0; turn < ring.size(); turn++) {
            routes.add(linear(ring, outputs));
            Collections.rotate(ring, -1);
        }
        return routes;
    }

    private static Term share(Helper helper, int output) {
        return new Term.Read(helper.chunk(), helper.coefficients().get(output));
    }
}
