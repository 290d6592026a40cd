/** The S3 server: its route table, and the two ways to it, from the port and from inside the process. */
@NullMarked
package io.rackweave.s3;

import org.jspecify.annotations.NullMarked;
