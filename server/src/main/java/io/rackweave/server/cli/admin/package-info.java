/** {@code rackweave admin}, a client of the admin API. */
@NullMarked
package io.rackweave.server.cli.admin;

import org.jspecify.annotations.NullMarked;
