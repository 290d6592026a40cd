/** Runs clusters of real node processes, and real clients against them, for tests and benchmarks. */
@NullMarked
package io.rackweave.testing;

import org.jspecify.annotations.NullMarked;
