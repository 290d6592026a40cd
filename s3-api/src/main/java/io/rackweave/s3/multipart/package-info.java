/** Operations on multipart uploads. */
@NullMarked
package io.rackweave.s3.multipart;

import org.jspecify.annotations.NullMarked;
