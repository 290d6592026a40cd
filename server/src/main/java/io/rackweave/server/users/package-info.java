/** S3 users and their keys, as the catalog keeps them. */
@NullMarked
package io.rackweave.server.users;

import org.jspecify.annotations.NullMarked;
