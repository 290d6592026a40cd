package io.rackweave.stripes.read;

import java.util.Optional;

/** Chooses what a read fetches. It does no I/O, and any number of threads may use it. */
@FunctionalInterface
public interface ReadPlanner {
    /** Nothing, if the sources and the chunks in hand do not suffice. */
    Optional<ReadPlan> plan(ReadProblem problem);
}
