/** One node: its directories and secrets, and the wiring of its parts. */
@NullMarked
package io.rackweave.server.node;

import org.jspecify.annotations.NullMarked;
