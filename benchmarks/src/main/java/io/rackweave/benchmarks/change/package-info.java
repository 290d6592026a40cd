/** What it costs to add and to drain nodes. */
@NullMarked
package io.rackweave.benchmarks.change;

import org.jspecify.annotations.NullMarked;
