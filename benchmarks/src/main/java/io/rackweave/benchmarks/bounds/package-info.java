/** Permitted requests that make much work for the catalog, and what they cost other clients and a restart. */
@NullMarked
package io.rackweave.benchmarks.bounds;

import org.jspecify.annotations.NullMarked;
