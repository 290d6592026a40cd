/** The rack lab: real nodes in network namespaces, joined by shaped links whose bytes are counted. */
@NullMarked
package io.rackweave.benchmarks.lab;

import org.jspecify.annotations.NullMarked;
