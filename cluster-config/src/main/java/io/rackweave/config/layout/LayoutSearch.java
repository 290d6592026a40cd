package io.rackweave.config.layout;

import io.rackweave.config.layout.Arrangement.Place;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;

/**
 * Fills the vacant places of a layout at the least recovery cost. That is the paper's MFR where all are vacant, MFR-VPF
 * where blocks also differ in their number of places, and MFR-NB where old blocks keep their holders.
 */
public record LayoutSearch(RetrievalCosts costs, LayoutRule rule, Effort effort, RandomGenerator random) {
    private record Chromosome(Arrangement layout, double cost) {}

    /**
     * Nothing if it finds no layout that meets the rule.
     *
     * @param capacity the most blocks that each node may hold, those that it has included
     */
    public Optional<Layout> complete(Layout given, int[] capacity) {
        return evolve(new Layouts(new Arrangement(given, capacity, rule)), List.of());
    }

    /** The cheapest completion of {@code given} found that loads each node as {@code known}, another one, does. */
    Layout rearrange(Layout given, Layout known, int nodes) {
        var species = new Layouts(new Arrangement(given, known.loads(nodes), rule));
        Arrangement seed = species.start.copy();
        seed.open().forEach(place -> seed.put(place, known.holders(place.block())[place.index()]));
        return evolve(species, List.of(species.judged(seed))).orElseThrow();
    }

    private Optional<Layout> evolve(Layouts species, List<Chromosome> seeds) {
        return new Evolution<>(species, effort, random).run(seeds).map(best -> best.layout.toLayout());
    }

    /** A chromosome is the matrix, a row for each node. Racks and capacities may forbid some of a child's copies. */
    private final class Layouts implements Evolution.Species<Chromosome> {
        private final Arrangement start;
        private final LocalSearch local = new LocalSearch(costs, effort.localSteps());

        Layouts(Arrangement start) {
            this.start = start;
        }

        @Override
        public Optional<Chromosome> random() {
            return filled(start.copy());
        }

        @Override
        public Optional<Chromosome> selfCrossover(Chromosome parent) {
            int one = random.nextInt(start.nodes());
            int other = random.nextInt(start.nodes());
            return child(
                    parent,
                    place -> place,
                    node -> node < Math.min(one, other) || node > Math.max(one, other) ? node : one + other - node);
        }

        @Override
        public Optional<Chromosome> mutation(Chromosome parent) {
            return child(parent, place -> start.open().size() - 1 - place, node -> start.nodes() - 1 - node);
        }

        private Optional<Chromosome> child(Chromosome parent, IntUnaryOperator places, IntUnaryOperator nodes) {
            Arrangement child = start.copy();
            List<Place> open = child.open();
            for (int place = 0; place < open.size(); place++) {
                child.tryPut(open.get(place), nodes.applyAsInt(parent.layout.at(open.get(places.applyAsInt(place)))));
            }
            return filled(child);
        }

        @Override
        public Chromosome improved(Chromosome chromosome) {
            if (local.isSpent()) return chromosome;
            Arrangement better = chromosome.layout.copy();
            local.descend(better);
            return judged(better);
        }

        @Override
        public Comparator<Chromosome> fittestFirst() {
            return Comparator.comparingDouble(Chromosome::cost);
        }

        private Optional<Chromosome> filled(Arrangement layout) {
            return layout.fill(random) ? Optional.of(judged(layout)) : Optional.empty();
        }

        Chromosome judged(Arrangement layout) {
            return new Chromosome(layout, layout.cost(costs));
        }
    }
}
