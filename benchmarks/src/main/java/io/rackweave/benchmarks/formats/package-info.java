/** Makes the checked-in clusters on which upgrades are tested. */
@NullMarked
package io.rackweave.benchmarks.formats;

import org.jspecify.annotations.NullMarked;
