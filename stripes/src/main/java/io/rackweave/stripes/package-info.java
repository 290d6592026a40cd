/** Placing and writing stripes, and what all work on them shares: geometry, node health, buffers and claims. */
@NullMarked
package io.rackweave.stripes;

import org.jspecify.annotations.NullMarked;
