/** The rolling upgrade from an older release's real processes to this checkout, under writes. */
@NullMarked
package io.rackweave.benchmarks.upgrade;

import org.jspecify.annotations.NullMarked;
