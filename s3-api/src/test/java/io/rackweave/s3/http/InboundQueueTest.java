package io.rackweave.s3.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class InboundQueueTest {
    @Test
    void tinyPiecesThatQueueDoNotKeepTheirReadBuffers() {
        var allocator = new UnpooledByteBufAllocator(true);
        var queue = new InboundQueue(Duration.ofMinutes(1), () -> {});
        int window = 64 << 10;
        int pieces = 0;
        while (!queue.pausesAt(window)) {
            queue.offer(allocator.directBuffer(8 << 10).writeByte(pieces++).slice(), false);
        }
        assertThat(allocator.metric().usedDirectMemory()).isLessThan(window);
        for (int i = 0; i < pieces; i++) {
            ByteBuf piece = queue.take();
            assertThat(piece.readByte()).isEqualTo((byte) i);
            piece.release();
        }
        assertThat(allocator.metric().usedDirectMemory()).isZero();
    }
}
