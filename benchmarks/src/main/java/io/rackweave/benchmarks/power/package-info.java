/** The long runs of power cuts. */
@NullMarked
package io.rackweave.benchmarks.power;

import org.jspecify.annotations.NullMarked;
