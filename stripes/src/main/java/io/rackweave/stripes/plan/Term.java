package io.rackweave.stripes.plan;

/** One summand of a {@link Step}: a slice times an element of GF(2^8). */
public sealed interface Term {
    int coefficient();

    /** The copy of a chunk on the step's own node. It is read once, however many steps use it. */
    record Read(int chunk, int coefficient) implements Term {}

    /** The value of an earlier step of the same route. It travels once to each other node that uses it. */
    record Input(int step, int coefficient) implements Term {}
}
