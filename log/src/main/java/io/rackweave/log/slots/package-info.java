/** Writing, reading and moving the slots of packed stripes. */
@NullMarked
package io.rackweave.log.slots;

import org.jspecify.annotations.NullMarked;
