/** The admin routes that work on buckets and objects as root. */
@NullMarked
package io.rackweave.server.browse;

import org.jspecify.annotations.NullMarked;
