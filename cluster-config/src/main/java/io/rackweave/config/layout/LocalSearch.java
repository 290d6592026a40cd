package io.rackweave.config.layout;

import io.rackweave.config.layout.Arrangement.Place;
import java.util.List;

/**
 * Moves a copy to a node with room, or swaps the nodes of two copies, for as long as that lowers the cost. The paper's
 * operators only renumber nodes and blocks, so they never change which blocks lie together; these steps do.
 */
final class LocalSearch {
    private final RetrievalCosts costs;
    private long stepsLeft;

    LocalSearch(RetrievalCosts costs, long steps) {
        this.costs = costs;
        this.stepsLeft = steps;
    }

    boolean isSpent() {
        return stepsLeft <= 0;
    }

    void descend(Arrangement layout) {
        List<Place> open = layout.open();
        // Rounding must not pass for a gain.
        double leastGain = layout.cost(costs) * 1e-12;
        for (boolean gained = true; gained; ) {
            gained = false;
            for (int first = 0; first < open.size() && stepsLeft > 0; first++) {
                stepsLeft -= layout.nodes() + open.size() - first;
                for (int node = 0; node < layout.nodes(); node++) {
                    gained |= move(layout, open.get(first), node, leastGain);
                }
                for (int second = first + 1; second < open.size(); second++) {
                    gained |= swap(layout, open.get(first), open.get(second), leastGain);
                }
            }
        }
    }

    private boolean move(Arrangement layout, Place place, int node, double leastGain) {
        if (!layout.hasRoom(node) || layout.costOfChange(place, node, costs) >= -leastGain) return false;
        int old = layout.vacate(place);
        if (layout.tryPut(place, node)) return true;
        layout.put(place, old);
        return false;
    }

    private boolean swap(Arrangement layout, Place one, Place other, double leastGain) {
        double change =
                layout.costOfChange(one, layout.at(other), costs) + layout.costOfChange(other, layout.at(one), costs);
        if (change >= -leastGain) return false;
        int nodeOfOne = layout.vacate(one);
        int nodeOfOther = layout.vacate(other);
        if (layout.tryPut(one, nodeOfOther)) {
            if (layout.tryPut(other, nodeOfOne)) return true;
            layout.vacate(one);
        }
        layout.put(one, nodeOfOne);
        layout.put(other, nodeOfOther);
        return false;
    }
}
