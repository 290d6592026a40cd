/** FastDR's experiments and baseline, and what reads do around dead, slow and frozen nodes. */
@NullMarked
package io.rackweave.benchmarks.reads;

import org.jspecify.annotations.NullMarked;
