/** Reads every chunk now and then, to find damage before a client needs the bytes. */
@NullMarked
package io.rackweave.repair.scrub;

import org.jspecify.annotations.NullMarked;
