/** One node's append log. */
@NullMarked
package io.rackweave.log.local;

import org.jspecify.annotations.NullMarked;
