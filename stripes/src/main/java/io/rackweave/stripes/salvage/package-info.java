/** Reads a stripe block by block, for when too few of its chunks are wholly sound. */
@NullMarked
package io.rackweave.stripes.salvage;

import org.jspecify.annotations.NullMarked;
