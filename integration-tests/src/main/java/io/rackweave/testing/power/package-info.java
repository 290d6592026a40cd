/** Real file systems that lose their power or freeze, and clusters that run on them. */
@NullMarked
package io.rackweave.testing.power;

import org.jspecify.annotations.NullMarked;
