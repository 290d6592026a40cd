/** The S3 server: its route table, and the one pipeline that every request goes through. */
@NullMarked
package io.rackweave.s3;

import org.jspecify.annotations.NullMarked;
