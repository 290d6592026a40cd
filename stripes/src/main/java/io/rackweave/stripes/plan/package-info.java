/** Linear combinations of chunks as graphs across nodes, and the executor that streams them. */
@NullMarked
package io.rackweave.stripes.plan;

import org.jspecify.annotations.NullMarked;
