/** The S3 layer's storage interface, over the catalog and stripes. */
@NullMarked
package io.rackweave.server.objects;

import org.jspecify.annotations.NullMarked;
