/** Backing the catalog up, and bringing a restored one in line with the disks. */
@NullMarked
package io.rackweave.server.restore;

import org.jspecify.annotations.NullMarked;
