/** The catalog as every node sees it: queries, and commands under leases. */
@NullMarked
package io.rackweave.metadata;

import org.jspecify.annotations.NullMarked;
