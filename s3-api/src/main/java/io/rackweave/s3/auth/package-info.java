/** Who is calling, and whether they may. */
@NullMarked
package io.rackweave.s3.auth;

import org.jspecify.annotations.NullMarked;
