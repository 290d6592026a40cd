package io.rackweave.config.layout;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToLongFunction;
import java.util.random.RandomGenerator;

/** The paper's MFR-NN: which copies a new node takes over, and from whom. No other copy moves. */
public record NewNodeSearch(RetrievalCosts costs, LayoutRule rule, Effort effort, RandomGenerator random) {
    /** The new node takes the place of {@code donor} among the holders of {@code block}. */
    public record Handover(int block, int donor, double costChange) {}

    /** The new node takes each handover in {@code order} that is still possible when its turn comes. */
    private record Chromosome(List<Handover> order, List<Handover> taken, long size, double costChange) {}

    /**
     * Loads the node as nearly to {@code wanted} as it can, and at the least recovery cost.
     *
     * @param sizeOf each block, in any unit
     * @param surplus the most that each node may give up
     */
    public List<Handover> load(Layout layout, int newcomer, long wanted, IntToLongFunction sizeOf, long[] surplus) {
        var species = new Rows(layout.toArrays(), newcomer, wanted, sizeOf, surplus);
        return species.greedy.isEmpty()
                ? List.of()
                : new Evolution<>(species, effort, random)
                        .run(List.of(species.judged(species.greedy)))
                        .orElseThrow()
                        .taken();
    }

    private final class Rows implements Evolution.Species<Chromosome> {
        private final int[][] holders;
        private final int newcomer;
        private final long wanted;
        private final IntToLongFunction sizeOf;
        private final long[] surplus;
        private final List<Handover> greedy = new ArrayList<>();
        private long stepsLeft = effort.localSteps();

        Rows(int[][] holders, int newcomer, long wanted, IntToLongFunction sizeOf, long[] surplus) {
            this.holders = holders;
            this.newcomer = newcomer;
            this.wanted = wanted;
            this.sizeOf = sizeOf;
            this.surplus = surplus;
            for (int block = 0; block < holders.length; block++) {
                if (Layout.placeOf(newcomer, holders[block]) < 0) addHandovers(block);
            }
            // Shuffled first, so that equal costs favour no donor.
            Collections.shuffle(greedy, random);
            greedy.sort(Comparator.comparingDouble(
                    handover -> handover.costChange / (double) Math.max(1, sizeOf.applyAsLong(handover.block))));
        }

        private void addHandovers(int block) {
            for (int place = 0; place < holders[block].length; place++) {
                int donor = holders[block][place];
                if (surplus[donor] < sizeOf.applyAsLong(block)) continue;
                int[] after = holders[block].clone();
                after[place] = newcomer;
                greedy.add(
                        new Handover(block, donor, costs.ofBlock(block, after) - costs.ofBlock(block, holders[block])));
            }
        }

        @Override
        public Optional<Chromosome> random() {
            List<Handover> order = new ArrayList<>(greedy);
            Collections.shuffle(order, random);
            return Optional.of(judged(order));
        }

        @Override
        public Optional<Chromosome> selfCrossover(Chromosome parent) {
            List<Handover> order = new ArrayList<>(parent.order);
            // One point lies among the genes that count, or the child would be its parent.
            int from =
                    parent.taken.isEmpty() ? 0 : order.indexOf(parent.taken.get(random.nextInt(parent.taken.size())));
            Collections.reverse(order.subList(from, random.nextInt(from, order.size()) + 1));
            return Optional.of(judged(order));
        }

        @Override
        public Optional<Chromosome> mutation(Chromosome parent) {
            return Optional.of(judged(new ArrayList<>(parent.order.reversed())));
        }

        /** Puts one handover first, keeps what still fits of the rest, and fills up greedily. */
        @Override
        public Chromosome improved(Chromosome chromosome) {
            Chromosome best = chromosome;
            for (int next = 0, fruitless = 0; fruitless < greedy.size() && stepsLeft > 0; next++, fruitless++) {
                stepsLeft -= 2L * greedy.size();
                var order = new LinkedHashSet<Handover>();
                order.add(greedy.get(next % greedy.size()));
                best.taken.stream()
                        .sorted(Comparator.comparingDouble(Handover::costChange))
                        .forEach(order::add);
                order.addAll(greedy);
                Chromosome neighbour = judged(new ArrayList<>(order));
                if (fittestFirst().compare(neighbour, best) < 0) {
                    best = neighbour;
                    fruitless = 0;
                }
            }
            return best;
        }

        @Override
        public Comparator<Chromosome> fittestFirst() {
            return Comparator.comparingLong((Chromosome row) -> -row.size).thenComparingDouble(Chromosome::costChange);
        }

        Chromosome judged(List<Handover> order) {
            long[] spare = surplus.clone();
            List<Handover> taken = new ArrayList<>();
            long size = 0;
            double costChange = 0;
            for (int next = 0; next < order.size() && size < wanted; next++) {
                Handover handover = order.get(next);
                long more = sizeOf.applyAsLong(handover.block);
                if (more <= Math.min(spare[handover.donor], wanted - size) && handOver(handover)) {
                    taken.add(handover);
                    spare[handover.donor] -= more;
                    size += more;
                    costChange += handover.costChange;
                }
            }
            for (Handover handover : taken) {
                holders[handover.block][Layout.placeOf(newcomer, holders[handover.block])] = handover.donor;
            }
            return new Chromosome(order, taken, size, costChange);
        }

        private boolean handOver(Handover handover) {
            int[] copies = holders[handover.block];
            if (Layout.placeOf(newcomer, copies) >= 0) return false;
            int place = Layout.placeOf(handover.donor, copies);
            copies[place] = Layout.VACANT;
            boolean admitted = rule.admits(holders, handover.block, newcomer);
            copies[place] = admitted ? newcomer : handover.donor;
            return admitted;
        }
    }
}
