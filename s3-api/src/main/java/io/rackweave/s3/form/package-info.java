/** Uploads from a browser's form. */
@NullMarked
package io.rackweave.s3.form;

import org.jspecify.annotations.NullMarked;
