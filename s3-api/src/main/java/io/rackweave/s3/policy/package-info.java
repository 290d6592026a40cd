/** AWS's policy language: parsing a document, and what it says of one question. */
@NullMarked
package io.rackweave.s3.policy;

import org.jspecify.annotations.NullMarked;
