/** A crowd of slow, stalled and prompt clients, and what it does to a node's memory and handles over time. */
@NullMarked
package io.rackweave.benchmarks.soak;

import org.jspecify.annotations.NullMarked;
