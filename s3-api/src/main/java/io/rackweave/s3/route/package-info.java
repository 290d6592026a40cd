/** The shape of the route table, and what an operation is handed. */
@NullMarked
package io.rackweave.s3.route;

import org.jspecify.annotations.NullMarked;
