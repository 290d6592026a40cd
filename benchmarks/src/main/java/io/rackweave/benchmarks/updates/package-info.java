/** The CAU paper's experiments and baselines, and the cost of small objects in space and traffic. */
@NullMarked
package io.rackweave.benchmarks.updates;

import org.jspecify.annotations.NullMarked;
