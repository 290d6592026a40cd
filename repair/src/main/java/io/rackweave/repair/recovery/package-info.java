/** Finds the stripes that are not whole or not in their class's code, and makes them so. */
@NullMarked
package io.rackweave.repair.recovery;

import org.jspecify.annotations.NullMarked;
