/** Owners and access control lists, and the bucket settings that limit them. */
@NullMarked
package io.rackweave.s3.acl;

import org.jspecify.annotations.NullMarked;
