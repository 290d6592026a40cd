/** Serves the web console's files, and lets a browser log in. */
@NullMarked
package io.rackweave.server.console;

import org.jspecify.annotations.NullMarked;
