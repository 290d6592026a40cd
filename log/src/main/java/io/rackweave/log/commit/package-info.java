/** The commit phase: planning it, carrying deltas to parity, and changing a stripe's epoch with no write hole. */
@NullMarked
package io.rackweave.log.commit;

import org.jspecify.annotations.NullMarked;
