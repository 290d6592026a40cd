/** What the S3 protocol needs from storage: blocking, thread-safe and linearizable calls. */
@NullMarked
package io.rackweave.s3.store;

import org.jspecify.annotations.NullMarked;
