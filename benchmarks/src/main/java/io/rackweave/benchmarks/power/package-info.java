/** The long runs of power cuts and hung disks. */
@NullMarked
package io.rackweave.benchmarks.power;

import org.jspecify.annotations.NullMarked;
