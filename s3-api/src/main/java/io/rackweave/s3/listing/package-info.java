/** Listings of buckets, objects, versions and uploads. */
@NullMarked
package io.rackweave.s3.listing;

import org.jspecify.annotations.NullMarked;
