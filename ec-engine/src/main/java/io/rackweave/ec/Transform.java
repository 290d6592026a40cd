package io.rackweave.ec;

import java.lang.foreign.MemorySegment;

/**
 * A matrix prepared for a kernel. It is immutable, and any number of threads may use it.
 *
 * <p>Both methods work on the first {@code length} bytes of each segment. Outputs must not overlap each other or the
 * inputs, except that a lone output may be the very same memory as an input.
 */
public interface Transform {
    /** Sets each output to its row's combination of the inputs. */
    void apply(MemorySegment[] inputs, MemorySegment[] outputs, int length);

    /** Adds to each output its row's combination of the inputs. */
    void accumulate(MemorySegment[] inputs, MemorySegment[] outputs, int length);
}
