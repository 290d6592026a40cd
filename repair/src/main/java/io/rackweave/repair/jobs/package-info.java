/** Durable background jobs of any kind, which the leader runs and any node can steer. */
@NullMarked
package io.rackweave.repair.jobs;

import org.jspecify.annotations.NullMarked;
