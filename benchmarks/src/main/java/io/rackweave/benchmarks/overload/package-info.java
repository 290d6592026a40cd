/** What the store does when far more clients call than it can serve. */
@NullMarked
package io.rackweave.benchmarks.overload;

import org.jspecify.annotations.NullMarked;
