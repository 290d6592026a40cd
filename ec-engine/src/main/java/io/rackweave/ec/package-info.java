/** GF(2^8), codes as generator matrices, and the kernels that apply them to buffers. */
@NullMarked
package io.rackweave.ec;

import org.jspecify.annotations.NullMarked;
