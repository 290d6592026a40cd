package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.util.UncheckedBooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Gives one socket the buffers that it reads into, so that most of a large payload arrives in its place. */
@SuppressWarnings("deprecation") // Netty deprecates Handle, but its own allocators have no other way in.
final class ReceiveBuffers implements RecvByteBufAllocator {
    private static final int LARGEST_BYTES = 256 << 10;
    private static final int READS_IN_A_ROW = 8;

    /** What lands in a read buffer is copied, so it should seldom take in much of a payload. */
    private static final int LARGEST_BESIDE_PAYLOADS_BYTES = 32 << 10;

    private final AdaptiveRecvByteBufAllocator adaptive = new AdaptiveRecvByteBufAllocator(1024, 4096, LARGEST_BYTES);
    private @Nullable FrameReader reader;

    ReceiveBuffers() {
        adaptive.maxMessagesPerRead(READS_IN_A_ROW);
    }

    /** Only if the socket's bytes reach the reader as they are, without TLS between. Call it on the event loop. */
    void fillPayloadsOf(FrameReader plainReader) {
        reader = plainReader;
    }

    @Override
    public Handle newHandle() {
        return new Choice((ExtendedHandle) adaptive.newHandle());
    }

    private final class Choice extends DelegatingHandle implements ExtendedHandle {
        private final ExtendedHandle sizes;

        Choice(ExtendedHandle sizes) {
            super(sizes);
            this.sizes = sizes;
        }

        @Override
        public ByteBuf allocate(ByteBufAllocator allocator) {
            if (reader == null) return sizes.allocate(allocator);
            ByteBuf inPlace = reader.lendRestOfPayload(LARGEST_BESIDE_PAYLOADS_BYTES);
            return inPlace != null ? inPlace : allocator.ioBuffer(Math.min(guess(), LARGEST_BESIDE_PAYLOADS_BYTES));
        }

        @Override
        public boolean continueReading(UncheckedBooleanSupplier maybeMoreData) {
            return sizes.continueReading(maybeMoreData);
        }
    }
}
