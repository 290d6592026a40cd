/** The key ring, and the ciphers that use its keys. */
@NullMarked
package io.rackweave.server.keys;

import org.jspecify.annotations.NullMarked;
