/** The admin API: JSON over HTTP on a node's second port. */
@NullMarked
package io.rackweave.server.admin;

import org.jspecify.annotations.NullMarked;
