/** Log lines in JSON. */
@NullMarked
package io.rackweave.server.logs;

import org.jspecify.annotations.NullMarked;
