/** The storage classes as the catalog has them, and how they change. */
@NullMarked
package io.rackweave.server.classes;

import org.jspecify.annotations.NullMarked;
