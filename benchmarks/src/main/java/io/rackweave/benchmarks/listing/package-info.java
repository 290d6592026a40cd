/** How the time to list a page depends on what else a bucket holds or has held. */
@NullMarked
package io.rackweave.benchmarks.listing;

import org.jspecify.annotations.NullMarked;
