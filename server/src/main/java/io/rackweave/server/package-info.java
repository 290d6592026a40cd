/** The entry point of the {@code rackweave} program. */
@NullMarked
package io.rackweave.server;

import org.jspecify.annotations.NullMarked;
