/** S3's vocabulary on the wire: requests, responses, errors, URIs, dates and XML. */
@NullMarked
package io.rackweave.s3.protocol;

import org.jspecify.annotations.NullMarked;
