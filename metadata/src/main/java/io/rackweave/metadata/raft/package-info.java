/** A RocksDB key-value state, replicated by Apache Ratis, that knows nothing of what it stores. */
@NullMarked
package io.rackweave.metadata.raft;

import org.jspecify.annotations.NullMarked;
