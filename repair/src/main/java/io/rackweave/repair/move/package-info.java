/** Moves sound chunks between disks, to even them out or to empty a disk, a node or a rack. */
@NullMarked
package io.rackweave.repair.move;

import org.jspecify.annotations.NullMarked;
