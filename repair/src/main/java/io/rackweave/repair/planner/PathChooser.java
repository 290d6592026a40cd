package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.stripes.plan.Output;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Keeps the rack-aware path unless the links' speeds make a weighted path or the cyclic chain clearly faster. */
final class PathChooser implements WeightedPath.Links {
    /** Measurements are noisy, and leaving the rack-aware path gives up its balance. */
    static final double WORTH_CHANGING = 1.5;

    /** Cross-rack bytes are the scarce thing, so only a real straggler justifies more of them. */
    static final double WORTH_MORE_CROSSINGS = 3;

    record Choice(List<Copy> path, boolean cyclic) {}

    private final RackChoice racks;
    private final List<Copy> copies;
    private final Function<NodeId, RackId> rackOf;
    private final LinkSpeeds speeds;

    PathChooser(RackChoice racks, Function<NodeId, RackId> rackOf, LinkSpeeds speeds) {
        this.racks = racks;
        this.copies = racks.repair.survivors();
        this.rackOf = rackOf;
        this.speeds = speeds;
    }

    Choice choose(List<Copy> rackAware) {
        List<Copy> path = rackAware;
        int crossings = 0;
        for (RackChoice.Group group : racks.remote) {
            crossings += group.chosen() ? 1 : 0;
        }
        var search = new WeightedPath(copies.size(), path.size(), this, this::suffices);
        path = faster(search, linearTime(path) / WORTH_CHANGING, crossings).orElse(path);
        if (crossings < racks.remote.size()) {
            path = faster(search, linearTime(path) / WORTH_MORE_CROSSINGS, racks.remote.size())
                    .orElse(path);
        }
        return new Choice(path, cyclicPays(path));
    }

    @Override
    public double weight(int from, int to) {
        NodeId sender = copies.get(from).node();
        return to == copies.size()
                ? deliveryTime(sender)
                : time(sender, copies.get(to).node());
    }

    @Override
    public boolean crossesRacks(int from, int to) {
        RackId destination = to == copies.size()
                ? racks.home.rack
                : rackOf.apply(copies.get(to).node());
        return !rackOf.apply(copies.get(from).node()).equals(destination);
    }

    private Optional<List<Copy>> faster(WeightedPath search, double time, int crossings) {
        return search.lighterThan(time, crossings).map(found -> {
            List<Copy> path = new ArrayList<>(found.length);
            for (int helper : found) {
                path.add(copies.get(helper));
            }
            return path;
        });
    }

    private boolean suffices(int[] helpers) {
        var chunks = new BitSet();
        for (int helper : helpers) {
            chunks.set(copies.get(helper).chunk());
        }
        return chunks.cardinality() == helpers.length && racks.solver.suffices(chunks);
    }

    private double linearTime(List<Copy> path) {
        return Math.max(slowestHop(path), deliveryTime(path.getLast().node()));
    }

    /** The cyclic chain shares the last hop among all helpers, which helps where each has its own slow way in. */
    private boolean cyclicPays(List<Copy> path) {
        double linear = linearTime(path);
        double hops = slowestHop(path);
        if (path.size() < 2 || hops * WORTH_CHANGING > linear) {
            return false;
        }
        NodeId requestor = racks.repair.outputs().getFirst().node();
        double cyclic =
                Math.max(hops, time(path.getLast().node(), path.getFirst().node()));
        double requestorsOwnLink = Double.POSITIVE_INFINITY;
        boolean oneRack = true;
        for (Copy helper : path) {
            cyclic = Math.max(cyclic, deliveryTime(helper.node()) / path.size());
            // The requestor's own link is known to be only as fast as the best that it has shown, in or out.
            double best = Math.min(time(helper.node(), requestor), time(requestor, helper.node()));
            requestorsOwnLink = Math.min(requestorsOwnLink, best);
            oneRack &= rackOf.apply(helper.node())
                    .equals(rackOf.apply(path.getFirst().node()));
        }
        return Math.max(cyclic, requestorsOwnLink) * (oneRack ? WORTH_CHANGING : WORTH_MORE_CROSSINGS) < linear;
    }

    private double slowestHop(List<Copy> path) {
        double slowest = 0;
        for (int hop = 1; hop < path.size(); hop++) {
            slowest = Math.max(
                    slowest, time(path.get(hop - 1).node(), path.get(hop).node()));
        }
        return slowest;
    }

    /** Several requestors count as one, which is as slow to reach as the slowest of them. */
    private double deliveryTime(NodeId sender) {
        double slowest = 0;
        for (Output output : racks.repair.outputs()) {
            slowest = Math.max(slowest, time(sender, output.node()));
        }
        return slowest;
    }

    private double time(NodeId from, NodeId to) {
        return from.equals(to) ? 0 : 1 / speeds.bytesPerSecond(from, to);
    }
}
