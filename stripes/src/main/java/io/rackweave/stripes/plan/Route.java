package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import java.util.ArrayList;
import java.util.List;

/**
 * The way that one slice takes through the cluster.
 *
 * @param steps each uses only steps before it
 * @param results for each of the plan's outputs, the step whose value it is
 */
public record Route(List<Step> steps, List<Integer> results) {
    /** The value of a step on its way to another node. */
    public record Transfer(int step, NodeId from, NodeId to) {}

    public Route {
        steps = List.copyOf(steps);
        results = List.copyOf(results);
        for (int index = 0; index < steps.size(); index++) {
            for (Term term : steps.get(index).terms()) {
                if (term instanceof Term.Input input && (input.step() < 0 || input.step() >= index)) {
                    throw new IllegalArgumentException(
                            "step " + index + " uses step " + input.step() + ", which does not come before it");
                }
            }
        }
    }

    public List<Transfer> transfers() {
        List<Transfer> transfers = new ArrayList<>(steps.size());
        for (Step step : steps) {
            for (Term term : step.terms()) {
                if (term instanceof Term.Input input) {
                    var transfer =
                            new Transfer(input.step(), steps.get(input.step()).node(), step.node());
                    if (!transfer.from().equals(transfer.to()) && !isAmong(transfer, transfers)) {
                        transfers.add(transfer);
                    }
                }
            }
        }
        return transfers;
    }

    /** Comparing the step first keeps names out of nearly every comparison. */
    private static boolean isAmong(Transfer transfer, List<Transfer> transfers) {
        for (Transfer other : transfers) {
            if (other.step == transfer.step && other.to.equals(transfer.to)) {
                return true;
            }
        }
        return false;
    }
}
