/** A cluster that grows and shrinks under load, for a test and for a benchmark. */
@NullMarked
package io.rackweave.testing.change;

import org.jspecify.annotations.NullMarked;
