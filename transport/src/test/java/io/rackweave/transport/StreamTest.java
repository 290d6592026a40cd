package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.StringValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StreamTest extends NetworkFixture {
    private final CompletableFuture<PeerException> handlerFailure = new CompletableFuture<>();
    private final AtomicInteger framesSent = new AtomicInteger();
    private Transport a1;
    private Transport b1;

    @BeforeEach
    void startNodes() {
        a1 = start(A1);
        b1 = start(B1);
    }

    private void serveEndlessFrames() {
        b1.serveStream(WORK, (_, _, stream) -> {
            try {
                while (true) {
                    stream.send(buffer(MIB / 4));
                    framesSent.incrementAndGet();
                }
            } catch (PeerException e) {
                handlerFailure.complete(e);
                throw e;
            }
        });
    }

    private OutgoingStream<StringValue> open(Duration patience) {
        return a1.open(B1, WORK, Purpose.READ, text(""), patience);
    }

    @Test
    void aStreamThatIsNotReadStopsAtItsWindowAndBlocksNothingElse() throws Exception {
        serveEndlessFrames();
        try (var stream = open(LONG)) {
            eventually(() -> assertThat(framesSent).hasValue(4));
            Futures.await(a1.call(B1, ECHO, Purpose.READ, parcel(2 * MIB), LONG))
                    .close();
            assertThat(framesSent).hasValue(4);
            stream.receive().release();
            eventually(() -> assertThat(framesSent).hasValue(5));
        }
        assertThat(handlerFailure.get().kind()).isEqualTo(Kind.CANCELLED);
    }

    @Test
    void cancellingTheReplyCancelsTheStream() throws Exception {
        serveEndlessFrames();
        try (var stream = open(LONG)) {
            stream.receive().release();
            stream.finish().cancel(false);
            assertThat(handlerFailure.get().kind()).isEqualTo(Kind.CANCELLED);
        }
    }

    @Test
    void aBrokenConnectionWakesBothEnds() throws Exception {
        serveEndlessFrames();
        try (var stream = open(LONG)) {
            stream.receive().release();
            stream.send(buffer(MIB));
            network.cut(A1, B1);
            assertFails(() -> stream.send(buffer(1)), Kind.UNREACHABLE, "node b1");
            assertFails(stream::receive, Kind.UNREACHABLE, "node b1");
            assertFails(stream.finish(), Kind.UNREACHABLE, "node b1");
            assertThat(handlerFailure.get().kind()).isEqualTo(Kind.UNREACHABLE);
        }
    }

    @Test
    void theHandlerLosesPatienceToo() throws Exception {
        serveEndlessFrames();
        try (var _ = open(SHORT)) {
            assertThat(handlerFailure.get().kind()).isEqualTo(Kind.TIMED_OUT);
        }
    }

    @Test
    void eachKindOfWaitEndsWithPatience() throws IOException {
        network.freeze(B1);
        try (var receiving = open(SHORT);
                var sending = open(SHORT);
                var finishing = open(SHORT)) {
            assertFails(receiving::receive, Kind.TIMED_OUT, "100 ms");
            sending.send(buffer(MIB));
            assertFails(() -> sending.send(buffer(1)), Kind.TIMED_OUT, "100 ms");
            assertFails(sending.finish(), Kind.TIMED_OUT, "100 ms");
            assertFails(finishing.finish(), Kind.TIMED_OUT, "100 ms");
        }
    }

    @Test
    void framesSentBeforeAFailureArriveBeforeIt() throws IOException {
        b1.serveStream(WORK, (_, _, stream) -> {
            stream.send(buffer(10));
            throw new IOException("bad checksum");
        });
        try (var stream = open(LONG)) {
            assertFails(stream.finish(), Kind.FAILED, "bad checksum");
            ByteBuf frame = stream.receive();
            assertThat(ByteBufUtil.getBytes(frame)).isEqualTo(bytes(10));
            frame.release();
            assertFails(stream::receive, Kind.FAILED, "bad checksum");
        }
    }

    @Test
    void anEarlyAnswerStopsTheSenderAndIsKept() throws Exception {
        b1.serveStream(WORK, (_, _, _) -> text("no room"));
        try (var stream = open(LONG)) {
            assertFails(
                    () -> {
                        for (int i = 0; i < 2; i++) stream.send(buffer(MIB));
                    },
                    Kind.CANCELLED,
                    "already answered");
            assertThat(stream.finish().get()).isEqualTo(text("no room"));
        }
    }

    @Test
    void aFrameThatCannotBeSentEndsTheStream() {
        b1.serveStream(WORK, (_, request, stream) -> stream.receive() == null ? request : text("data"));
        try (var stream = open(LONG)) {
            assertFails(() -> stream.send(buffer(8 * MIB + 1)), Kind.FAILED, "limit of 8 MiB");
            assertFails(stream.finish(), Kind.FAILED, "limit of 8 MiB");
        }
    }

    @Test
    void anInterruptEndsTheStream() {
        network.freeze(B1);
        try (var stream = open(LONG)) {
            Thread.currentThread().interrupt();
            assertThatThrownBy(stream::receive).isInstanceOf(InterruptedIOException.class);
            assertThat(Thread.interrupted()).isTrue();
            assertFails(stream.finish(), Kind.CANCELLED, "interrupted");
        }
    }
}
