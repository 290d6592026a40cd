package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import java.io.IOException;

/** Takes the bytes of a plan's {@link Output.Deliver} outputs. */
@FunctionalInterface
public interface SliceSink {
    /**
     * Called in the order of the range, one call at a time, and never after the run has returned. The sink owns the
     * slice. Blocking holds the helpers back, and fails the run if it outlasts their patience.
     *
     * @param output the index among the plan's outputs
     */
    void accept(int output, ByteBuf slice) throws IOException;
}
