/** What S3 keeps beside the bytes, as the attributes that the store holds: content headers, user metadata and tags. */
@NullMarked
package io.rackweave.s3.attributes;

import org.jspecify.annotations.NullMarked;
