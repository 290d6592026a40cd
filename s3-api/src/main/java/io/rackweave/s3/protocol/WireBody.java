package io.rackweave.s3.protocol;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** A request's body as it arrives, of a length that is not yet checked. */
public interface WireBody {
    /**
     * Blocks for the next buffer, which is not empty and which the caller releases. Throws {@link S3Exception} if the
     * body is cut off or too slow.
     *
     * @return null at the end
     */
    @Nullable
    ByteBuf next();
}
