/** One node's disks: checksummed chunk files, their index, and the service that exposes them. */
@NullMarked
package io.rackweave.chunkstore;

import org.jspecify.annotations.NullMarked;
