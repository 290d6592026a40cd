/** What a node tells Prometheus. */
@NullMarked
package io.rackweave.server.metrics;

import org.jspecify.annotations.NullMarked;
