/** The experiments and baselines of CAR and repair pipelining. */
@NullMarked
package io.rackweave.benchmarks.recovery;

import org.jspecify.annotations.NullMarked;
