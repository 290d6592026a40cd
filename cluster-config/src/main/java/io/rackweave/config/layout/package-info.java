/** Lays out the copies of fractional repetition codes so that recovering any one node costs least. No I/O. */
@NullMarked
package io.rackweave.config.layout;

import org.jspecify.annotations.NullMarked;
