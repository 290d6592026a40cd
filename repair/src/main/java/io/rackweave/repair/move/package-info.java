/** Moves sound chunks between disks, to even them out or to empty a node. */
@NullMarked
package io.rackweave.repair.move;

import org.jspecify.annotations.NullMarked;
