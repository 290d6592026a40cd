/** The commands of the {@code rackweave} program. */
@NullMarked
package io.rackweave.server.cli;

import org.jspecify.annotations.NullMarked;
