/** Experiments on storage classes: changing a code, and repairing locally. */
@NullMarked
package io.rackweave.benchmarks.classes;

import org.jspecify.annotations.NullMarked;
