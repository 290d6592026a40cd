/** Fractional repetition's layout searches, against exhaustive ones. */
@NullMarked
package io.rackweave.benchmarks.repetition;

import org.jspecify.annotations.NullMarked;
