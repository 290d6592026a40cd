/** Pure planners that choose the racks, the helpers and the path for rebuilding chunks. */
@NullMarked
package io.rackweave.repair.planner;

import org.jspecify.annotations.NullMarked;
