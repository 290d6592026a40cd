/** The certificate that a node shows to clients. */
@NullMarked
package io.rackweave.server.tls;

import org.jspecify.annotations.NullMarked;
