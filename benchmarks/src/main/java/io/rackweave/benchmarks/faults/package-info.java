/** The fault campaign: clients on every node of the rack lab, faults all around them, and a verdict. */
@NullMarked
package io.rackweave.benchmarks.faults;

import org.jspecify.annotations.NullMarked;
