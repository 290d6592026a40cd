/** Who belongs to the cluster: each node's copy of the members, joining, voting, stopping and leaving. */
@NullMarked
package io.rackweave.server.members;

import org.jspecify.annotations.NullMarked;
