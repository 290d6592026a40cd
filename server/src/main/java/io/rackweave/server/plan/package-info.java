/** What a config would give, worked out without a cluster: space, the cost of repair and the chance of loss. */
@NullMarked
package io.rackweave.server.plan;

import org.jspecify.annotations.NullMarked;
