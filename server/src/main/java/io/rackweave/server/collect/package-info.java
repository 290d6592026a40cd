/** Gives back the space of deleted objects and of writes that were never published. */
@NullMarked
package io.rackweave.server.collect;

import org.jspecify.annotations.NullMarked;
