/** Authenticated calls and streams between nodes, with failure detection and throttling. */
@NullMarked
package io.rackweave.transport;

import org.jspecify.annotations.NullMarked;
