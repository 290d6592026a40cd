/** What the store must do before anything clever: start quickly, outlive failures, and stream large objects. */
@NullMarked
package io.rackweave.benchmarks.basics;

import org.jspecify.annotations.NullMarked;
