/** Object Lock: the requests that set and show retention and legal holds. The store enforces them. */
@NullMarked
package io.rackweave.s3.lock;

import org.jspecify.annotations.NullMarked;
