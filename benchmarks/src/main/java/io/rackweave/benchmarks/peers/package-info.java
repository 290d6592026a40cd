/** Rackweave beside MinIO: the same machine, network and client. */
@NullMarked
package io.rackweave.benchmarks.peers;

import org.jspecify.annotations.NullMarked;
