/** The experiments and baselines of recovery: CAR, repair pipelining, and copying in a repeated class. */
@NullMarked
package io.rackweave.benchmarks.recovery;

import org.jspecify.annotations.NullMarked;
