/** Runs clusters, in this JVM or as processes, and real clients against them, for tests and benchmarks. */
@NullMarked
package io.rackweave.testing;

import org.jspecify.annotations.NullMarked;
