/** Small clusters' data directories, packed so that later releases can prove that they still read them. */
@NullMarked
package io.rackweave.testing.formats;

import org.jspecify.annotations.NullMarked;
