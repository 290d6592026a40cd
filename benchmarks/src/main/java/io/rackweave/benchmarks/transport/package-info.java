/** What calls and streams between nodes cost. */
@NullMarked
package io.rackweave.benchmarks.transport;

import org.jspecify.annotations.NullMarked;
