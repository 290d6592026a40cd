package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One end of a two-way flow of frames. One thread may send while another receives. */
public interface PeerStream {
    /** Sends one frame and owns it from now on, even on failure. Blocks while the receiver's window is full. */
    void send(ByteBuf frame) throws IOException;

    /** Waits for the next frame, which the caller must release. Null once the other end has finished. */
    @Nullable
    ByteBuf receive() throws IOException;
}
