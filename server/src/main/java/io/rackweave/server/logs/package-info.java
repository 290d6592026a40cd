/** The form of log lines: JSON, and no stack trace where there is no bug. */
@NullMarked
package io.rackweave.server.logs;

import org.jspecify.annotations.NullMarked;
