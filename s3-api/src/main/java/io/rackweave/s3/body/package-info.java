/** Request bodies: unframed, measured, hashed and checked as they stream. */
@NullMarked
package io.rackweave.s3.body;

import org.jspecify.annotations.NullMarked;
