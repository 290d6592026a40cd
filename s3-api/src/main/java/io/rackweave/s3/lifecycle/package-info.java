/** Lifecycle rules: their documents, their stored form, and the sweep that carries them out. */
@NullMarked
package io.rackweave.s3.lifecycle;

import org.jspecify.annotations.NullMarked;
