/** The path of small writes on one node, wired together. */
@NullMarked
package io.rackweave.log;

import org.jspecify.annotations.NullMarked;
