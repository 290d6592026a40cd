/** Paged access to what the catalog knows of packed stripes. */
@NullMarked
package io.rackweave.log.index;

import org.jspecify.annotations.NullMarked;
