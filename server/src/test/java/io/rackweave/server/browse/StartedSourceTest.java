package io.rackweave.server.browse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.StoreException.Reason;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class StartedSourceTest {
    private final ByteBuf buffer = Unpooled.wrappedBuffer(new byte[1]);
    private int opened;
    private int closed;

    private Supplier<ByteSource> failing(int times, Reason reason) {
        return () -> {
            opened++;
            return new ByteSource() {
                @Override
                public long length() {
                    return 1;
                }

                @Override
                public ByteBuf next() {
                    if (opened <= times) throw new StoreException(reason, "unreadable");
                    return buffer;
                }

                @Override
                public void close() {
                    closed++;
                }
            };
        };
    }

    @Test
    void aChangedObjectIsOpenedAgainAndAnUnsentBufferIsReleased() {
        StartedSource.open(failing(2, Reason.CHANGED)).close();
        assertThat(closed).isEqualTo(opened).isEqualTo(3);
        assertThat(buffer.refCnt()).isZero();
    }

    @Test
    void anObjectThatKeepsChangingIsGivenUp() {
        assertThatThrownBy(() -> StartedSource.open(failing(99, Reason.CHANGED)))
                .hasMessage("unreadable");
        assertThat(closed).isEqualTo(opened).isEqualTo(RootClient.MOST_READ_ATTEMPTS);
    }

    @Test
    void anyOtherFailureClosesTheSourceAndIsThrown() {
        assertThatThrownBy(() -> StartedSource.open(failing(1, Reason.UNAVAILABLE)))
                .hasMessage("unreadable");
        assertThat(closed).isEqualTo(opened).isEqualTo(1);
    }
}
