/** The catalog's deterministic state machine: what each command and query does to its rows. */
@NullMarked
package io.rackweave.metadata.state;

import org.jspecify.annotations.NullMarked;
