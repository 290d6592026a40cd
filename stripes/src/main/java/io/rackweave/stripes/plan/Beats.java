package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.transport.PeerStream;
import java.io.IOException;
import java.time.Duration;
import java.util.function.LongConsumer;

/** The byte counts that a caller and a node exchange during a run. They double as signs of life. */
final class Beats {
    private Beats() {}

    static Duration period(Duration patience) {
        return patience.dividedBy(4);
    }

    static void send(PeerStream stream, long bytes) throws IOException {
        stream.send(Unpooled.copyLong(bytes));
    }

    /** Returns when the other end has finished. */
    static void listen(PeerStream stream, LongConsumer listener) throws IOException {
        for (ByteBuf frame = stream.receive(); frame != null; frame = stream.receive()) {
            try {
                listener.accept(frame.readLong());
            } finally {
                frame.release();
            }
        }
    }
}
