/** The leader's part: when to commit and compact, and what to do with stripes that cannot be committed. */
@NullMarked
package io.rackweave.log.lead;

import org.jspecify.annotations.NullMarked;
