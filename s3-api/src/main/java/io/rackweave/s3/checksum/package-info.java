/** S3's checksum algorithms, and the arithmetic that joins the checksums of parts. */
@NullMarked
package io.rackweave.s3.checksum;

import org.jspecify.annotations.NullMarked;
