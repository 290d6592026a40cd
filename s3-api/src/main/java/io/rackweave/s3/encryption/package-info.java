/** Which key a request means, and the headers that say so. The store does the encrypting. */
@NullMarked
package io.rackweave.s3.encryption;

import org.jspecify.annotations.NullMarked;
