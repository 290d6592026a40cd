/** The cluster's config file and topology, and the pure rules that place chunks and voters on it. */
@NullMarked
package io.rackweave.config;

import org.jspecify.annotations.NullMarked;
