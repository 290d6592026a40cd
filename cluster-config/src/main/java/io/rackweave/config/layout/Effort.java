package io.rackweave.config.layout;

/**
 * How hard a search tries. It is counted in steps and not in time, so that a seed always gives the same answer.
 *
 * @param localSteps how many neighbours local search may look at in all; 0 leaves the paper's genetic algorithm
 */
public record Effort(int population, int generations, long localSteps) {
    public static final Effort FULL = new Effort(20, 20, 750_000);

    /** For a rebalance, which searches once for each page of stripes and each node that it fills. */
    public static final Effort BRIEF = new Effort(8, 6, 100_000);

    /** The first layout that meets the rules. */
    public static final Effort NONE = new Effort(1, 0, 0);
}
