/** Stripes across nodes: their geometry, and writing them. */
@NullMarked
package io.rackweave.stripes;

import org.jspecify.annotations.NullMarked;
