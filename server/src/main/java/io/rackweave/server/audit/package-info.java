/** The audit log: who called what, from where, and how it ended. */
@NullMarked
package io.rackweave.server.audit;

import org.jspecify.annotations.NullMarked;
