/** Which other sites' pages a browser may let use a bucket. */
@NullMarked
package io.rackweave.s3.cors;

import org.jspecify.annotations.NullMarked;
