package io.rackweave.config.layout;

import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.HolderRule.Shape;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** The paper's MFR-NN for written stripes: the copies that a node takes over, so that recovery then costs least. */
public record NewNodeLoad(Topology topology, LinkCosts costs, RandomGenerator random) {
    /** A repeated stripe, with the holders of each chunk. */
    public record Written(long id, int parity, long chunkBytes, List<List<NodeId>> holders) {
        /** No node comes to hold more of the stripe than the fullest does now. */
        private Shape shape() {
            List<NodeId> copies = holders.stream().flatMap(List::stream).toList();
            int load = copies.stream()
                    .mapToInt(node -> Collections.frequency(copies, node))
                    .max()
                    .orElse(1);
            return new Shape(holders.size(), parity, holders.getFirst().size(), load);
        }
    }

    /** The copy of a chunk that {@code donor} gives to the new node. */
    public record Transfer(long stripe, int chunk, NodeId donor) {}

    private record Block(Written stripe, int chunk) {}

    /**
     * Copies of no more than {@code wantedBytes} together.
     *
     * @param surplusBytes the nodes that may give, and how much each
     */
    public List<Transfer> choose(
            List<Written> stripes, NodeId newcomer, long wantedBytes, Map<NodeId, Long> surplusBytes) {
        List<Block> blocks = new ArrayList<>();
        List<List<NodeId>> holders = new ArrayList<>();
        for (Written stripe : stripes) {
            for (int chunk = 0; chunk < stripe.holders.size(); chunk++) blocks.add(new Block(stripe, chunk));
            holders.addAll(stripe.holders);
        }
        var site = new Site(
                topology,
                Stream.concat(Stream.of(newcomer), holders.stream().flatMap(List::stream))
                        .toList());
        RetrievalCosts ofAByte = site.costs(costs);
        var search = new NewNodeSearch(
                (block, helper, failed) ->
                        (double) blocks.get(block).stripe.chunkBytes * ofAByte.of(block, helper, failed),
                new HolderRule(site, stripes.stream().map(Written::shape).toList()),
                Effort.BRIEF,
                random);
        long[] surplus = site.nodes().stream()
                .mapToLong(node -> surplusBytes.getOrDefault(node, 0L))
                .toArray();
        return search
                .load(
                        site.layout(holders),
                        site.number(newcomer),
                        wantedBytes,
                        block -> blocks.get(block).stripe.chunkBytes,
                        surplus)
                .stream()
                .map(handover -> new Transfer(
                        blocks.get(handover.block()).stripe.id,
                        blocks.get(handover.block()).chunk,
                        site.nodes().get(handover.donor())))
                .toList();
    }
}
