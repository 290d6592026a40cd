/** The speed of Reed-Solomon coding on one core, beside ISA-L's. */
@NullMarked
package io.rackweave.benchmarks.coding;

import org.jspecify.annotations.NullMarked;
