/** Interim replicas: placing, reading, restoring and dropping the logged copies of a write. */
@NullMarked
package io.rackweave.log.replicas;

import org.jspecify.annotations.NullMarked;
