/** Authenticated calls and streams between nodes. */
@NullMarked
package io.rackweave.transport;

import org.jspecify.annotations.NullMarked;
