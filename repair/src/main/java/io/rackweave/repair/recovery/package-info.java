/** Finds the stripes that are not whole, and makes them so. */
@NullMarked
package io.rackweave.repair.recovery;

import org.jspecify.annotations.NullMarked;
