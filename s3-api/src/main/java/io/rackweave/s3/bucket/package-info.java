/** Operations on buckets and their settings. */
@NullMarked
package io.rackweave.s3.bucket;

import org.jspecify.annotations.NullMarked;
