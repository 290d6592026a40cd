package io.rackweave.benchmarks.recovery;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.ec.Code;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.planner.Copy;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.planner.PlanCost;
import io.rackweave.repair.planner.Repair;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.repair.planner.WeightedPath;
import io.rackweave.stripes.plan.Output;
import io.rackweave.testing.Poll;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The planners alone: their speed, and CAR's savings on the paper's own random placement. */
public final class RepairPlanning {
    private static final int BATCH = 512;
    private static final int MILLION = 1_000_000;
    private static final Stripe STRIPE =
            Stripe.newBuilder().setChunkBytes(4 << 20).build();

    private final Random random = new Random(1);

    private RepairPlanning() {}

    public static void main(String[] arguments) {
        var experiment = new RepairPlanning();
        experiment.millionStripes();
        experiment.weightedPath();
        experiment.papersPlacement();
    }

    /** From a cold start, with the plans built and costed. Making up the stripes is not timed. */
    private void millionStripes() {
        var table = new Table("Layout", "A million stripes", "Cross-rack / rebuilt");
        for (Layout layout : List.of(Layout.RS63, Layout.CFS3)) {
            Topology topology = layout.topology();
            NodeId lost = topology.nodeIds().getFirst();
            var storageClass = StorageClass.of("STANDARD", layout.data, layout.parity, 1);
            Map<NodeId, Long> free = topology.nodeIds().stream().collect(Collectors.toMap(node -> node, _ -> 1L));
            List<Repair> pool = repairs(
                    layout,
                    lost,
                    stripes(
                            50 * BATCH,
                            lost,
                            () -> ((Placement.Placed) Placement.place(topology, storageClass, free, random)).nodes()));
            RepairPlanner planner = Scheme.RACKWEAVE.create(topology::rackOf, LinkSpeeds.EVEN);
            var cost = new PlanCost(topology::rackOf);
            long start = System.nanoTime();
            for (int done = 0; done < MILLION; done += BATCH) {
                int first = done % pool.size();
                planner.plan(pool.subList(first, first + BATCH)).forEach(plans -> plans.forEach(cost::add));
            }
            table.row(layout, Poll.since(start), (double) cost.crossRackBytes() / (double) cost.rebuiltBytes());
        }
        table.print();
    }

    private void weightedPath() {
        var table = new Table("Weighted path, RS(10,4)", "Mean", "99th percentile");
        for (boolean perNode : List.of(false, true)) {
            long[] nanos = new long[5000];
            for (int trial = -1000; trial < nanos.length; trial++) {
                WeightedPath.Links links = randomLinks(perNode);
                long start = System.nanoTime();
                var _ = new WeightedPath(13, 10, links, _ -> true)
                        .lighterThan(Double.POSITIVE_INFINITY, 10)
                        .orElseThrow();
                nanos[Math.max(0, trial)] = System.nanoTime() - start;
            }
            Arrays.sort(nanos);
            table.row(
                    perNode ? "A random speed for each node" : "A random speed for each link",
                    "%.3f ms".formatted(Arrays.stream(nanos).average().orElseThrow() / 1e6),
                    "%.3f ms".formatted((double) nanos[nanos.length * 99 / 100] / 1e6));
        }
        table.print();
    }

    private WeightedPath.Links randomLinks(boolean perNode) {
        double[] weights = random.doubles(14 * 14).toArray();
        return new WeightedPath.Links() {
            @Override
            public double weight(int from, int to) {
                return perNode ? Math.max(weights[from], weights[to]) : weights[from * 14 + to];
            }

            @Override
            public boolean crossesRacks(int from, int to) {
                return false;
            }
        };
    }

    /** Means over every node as the lost one, each with 100 stripes. */
    private void papersPlacement() {
        var table = new Table("Layout, placed at random", "Saving", "Lambda", "Its bound");
        for (Layout layout : Layout.values()) {
            Topology topology = layout.topology();
            double[] sums = new double[4];
            for (NodeId lost : topology.nodeIds()) {
                List<List<NodeId>> stripes = stripes(100, lost, () -> placeAtRandom(layout, topology));
                PlanCost car = cost(Scheme.RACKWEAVE, topology, repairs(layout, lost, stripes));
                var bounds = new Bounds(topology, layout.data, lost, stripes);
                sums[0] += (double) car.crossRackBytes();
                sums[1] += (double) cost(Scheme.CONVENTIONAL, topology, repairs(layout, lost, stripes))
                        .crossRackBytes();
                sums[2] += Bounds.lambda(bounds.intactRacks().stream()
                        .map(rack -> car.sentByRack().getOrDefault(rack, 0L))
                        .toList());
                sums[3] += bounds.leastLambda();
            }
            int nodes = topology.nodes().size();
            table.row(
                    layout,
                    "%.1f%%".formatted(100 * (1 - sums[0] / sums[1])),
                    "%.3f".formatted(sums[2] / nodes),
                    "%.3f".formatted(sums[3] / nodes));
        }
        table.print();
    }

    /** Any nodes, so long as the stripe survives a rack. */
    private List<NodeId> placeAtRandom(Layout layout, Topology topology) {
        while (true) {
            List<NodeId> nodes = new ArrayList<>(topology.nodeIds());
            Collections.shuffle(nodes, random);
            List<NodeId> holders = nodes.subList(0, layout.data + layout.parity);
            var perRack = holders.stream().collect(Collectors.groupingBy(topology::rackOf, Collectors.counting()));
            if (Collections.max(perRack.values()) <= layout.parity) {
                return holders;
            }
        }
    }

    private static List<List<NodeId>> stripes(int count, NodeId lost, Supplier<List<NodeId>> placement) {
        return Stream.generate(placement)
                .filter(holders -> holders.contains(lost))
                .limit(count)
                .toList();
    }

    private static List<Repair> repairs(Layout layout, NodeId lost, List<List<NodeId>> stripes) {
        Code code = Code.cauchy(layout.data, layout.parity);
        return stripes.stream()
                .map(holders -> new Repair(
                        STRIPE,
                        code,
                        IntStream.range(0, holders.size())
                                .mapToObj(chunk -> new Copy(chunk, holders.get(chunk)))
                                .filter(copy -> !copy.node().equals(lost))
                                .toList(),
                        List.of(new Output.Store(holders.indexOf(lost), lost, 0))))
                .toList();
    }

    private static PlanCost cost(Scheme scheme, Topology topology, List<Repair> repairs) {
        var cost = new PlanCost(topology::rackOf);
        scheme.create(topology::rackOf, LinkSpeeds.EVEN).plan(repairs).forEach(plans -> plans.forEach(cost::add));
        return cost;
    }
}
