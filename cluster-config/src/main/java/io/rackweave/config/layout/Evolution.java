package io.rackweave.config.layout;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** The paper's genetic algorithm. Two feasible parents would have an infeasible child, so each child has one. */
final class Evolution<T> {
    /** The chromosomes of one problem. An operator gives nothing where it finds no feasible result. */
    interface Species<T> {
        Optional<T> random();

        /** Swaps the genes between two crossover points. */
        Optional<T> selfCrossover(T parent);

        /** Reads the chromosome from right to left. */
        Optional<T> mutation(T parent);

        /** By local search. */
        T improved(T chromosome);

        Comparator<T> fittestFirst();
    }

    private static final double MUTATION_RATE = 0.2;
    private static final int ELITE = 2;
    private static final int FURTHER_DRAWS = 8;

    /** The paper's runs settle within six generations. */
    private static final int MOST_STALE_GENERATIONS = 6;

    private final Species<T> species;
    private final Effort effort;
    private final RandomGenerator random;

    Evolution(Species<T> species, Effort effort, RandomGenerator random) {
        this.species = species;
        this.effort = effort;
        this.random = random;
    }

    /** The fittest chromosome found, which is no worse than any of the seeds. */
    Optional<T> run(List<T> seeds) {
        List<T> population = new ArrayList<>(seeds);
        for (int draws = effort.population() + FURTHER_DRAWS;
                draws > 0 && population.size() < effort.population();
                draws--) {
            species.random().ifPresent(population::add);
        }
        if (population.isEmpty()) return Optional.empty();

        rankAndImprove(population);
        int stale = 0;
        for (int generation = 0; generation < effort.generations() && stale < MOST_STALE_GENERATIONS; generation++) {
            List<T> next = offspring(population);
            next.addAll(population.subList(0, Math.min(ELITE, population.size())));
            next.sort(species.fittestFirst());
            stale = species.fittestFirst().compare(next.getFirst(), population.getFirst()) < 0 ? 0 : stale + 1;
            population = next;
        }
        return Optional.of(population.getFirst());
    }

    private List<T> offspring(List<T> ranked) {
        List<T> children = new ArrayList<>();
        for (int child = 0; child < effort.population(); child++) {
            // A tournament of two.
            int rival = random.nextInt(ranked.size());
            T parent = ranked.get(Math.min(random.nextInt(ranked.size()), rival));
            species.selfCrossover(parent)
                    .flatMap(born -> random.nextDouble() < MUTATION_RATE ? species.mutation(born) : Optional.of(born))
                    .ifPresent(children::add);
        }
        rankAndImprove(children);
        return children;
    }

    /** The fittest go first, since local search stops once its steps are spent. */
    private void rankAndImprove(List<T> chromosomes) {
        chromosomes.sort(species.fittestFirst());
        chromosomes.replaceAll(species::improved);
        chromosomes.sort(species.fittestFirst());
    }
}
