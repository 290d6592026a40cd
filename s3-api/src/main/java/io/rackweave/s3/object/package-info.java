/** Operations on objects. */
@NullMarked
package io.rackweave.s3.object;

import org.jspecify.annotations.NullMarked;
