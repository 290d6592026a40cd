/** Puts one node's share of recovery, scrub and jobs together. */
@NullMarked
package io.rackweave.repair;

import org.jspecify.annotations.NullMarked;
