/** Decides which requests run now, which wait, and which are told to slow down. */
@NullMarked
package io.rackweave.s3.load;

import org.jspecify.annotations.NullMarked;
