/** The operations that read and set who may use a bucket or an object. */
@NullMarked
package io.rackweave.s3.sharing;

import org.jspecify.annotations.NullMarked;
