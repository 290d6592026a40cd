/** Decides which holders a read fetches from. */
@NullMarked
package io.rackweave.repair.read;

import org.jspecify.annotations.NullMarked;
