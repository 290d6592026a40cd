/** Reads byte ranges of stripes, around holders that are dead, slow or wrong. */
@NullMarked
package io.rackweave.stripes.read;

import org.jspecify.annotations.NullMarked;
