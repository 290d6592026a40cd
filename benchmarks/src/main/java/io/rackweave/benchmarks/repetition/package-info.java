/** Fractional repetition: the layout searches against exhaustive ones, and recovery by copying in the rack lab. */
@NullMarked
package io.rackweave.benchmarks.repetition;

import org.jspecify.annotations.NullMarked;
