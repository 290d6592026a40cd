package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

/** What someone on the path can do to a connection that has dropped TLS. */
class FrameSealTest extends NetworkFixture {
    private static final int TRAILER_BYTES = Integer.BYTES + Long.BYTES;

    @Test
    void aRewordedRequestIsNotServedEvenWithItsChecksumMended() throws IOException {
        Transport a1 = start(A1, false);
        Queue<String> served = new ConcurrentLinkedQueue<>();
        start(B1, false).serve(WORK, (_, request) -> {
            served.add(request.message().getValue());
            return Parcel.of(text(""));
        });
        a1.ask(B1, WORK, Purpose.WRITE, text("first"), LONG);
        network.relay(A1, B1).tap(FrameSealTest::reword);
        assertFails(() -> a1.ask(B1, WORK, Purpose.WRITE, text("chunk 1"), LONG), Kind.UNREACHABLE, "connection");
        assertThat(served).containsExactly("first");
    }

    private static void reword(ByteBuffer frame) {
        int at =
                StandardCharsets.ISO_8859_1.decode(frame.duplicate()).toString().indexOf("chunk 1");
        if (at < 0) return;
        frame.put(at + "chunk ".length(), (byte) '2');
        int end = at + "chunk 1".length();
        var crc = new CRC32C();
        crc.update(frame.slice(0, end));
        frame.putInt(end, (int) crc.getValue());
    }

    @Test
    void aFrameCannotBeRepeatedSkippedOrSentBack() throws ProtocolException {
        var dialler = new Greeting(Greeting.VERSION, false, "test", rackOf(A1), "");
        var listener = new Greeting(Greeting.VERSION, false, "test", rackOf(B1), "").answer(dialler);
        FrameSeal outgoing = dialler.sealsWith(listener).outgoing();
        byte[] first = FrameFormatTest.encode(Frame.failure(Purpose.READ, 1, 0, "x"), true, outgoing);
        byte[] second = FrameFormatTest.encode(Frame.failure(Purpose.READ, 1, 0, "x"), true, outgoing);
        assertThat(first).hasSize(6 + TRAILER_BYTES);

        read(listener.sealsWith(dialler), first, second);
        assertThatThrownBy(() -> read(listener.sealsWith(dialler), first, first))
                .hasMessageContaining("forged");
        assertThatThrownBy(() -> read(listener.sealsWith(dialler), second)).hasMessageContaining("forged");
        assertThatThrownBy(() -> read(dialler.sealsWith(listener), first)).hasMessageContaining("forged");
    }

    private void read(FrameSeal.Pair seals, byte[]... frames) throws ProtocolException {
        var reader = new FrameReader(allocator, true, seals.incoming());
        for (byte[] frame : frames)
            assertThat(reader.read(Unpooled.wrappedBuffer(frame))).isNotNull();
    }

    @Test
    void aGreetingOfTheFirstReleaseAsksForNoSeals() throws IOException {
        ByteBuf old = Unpooled.wrappedBuffer(new byte[] {0, 11, 0, 1, 0, 0, 1, 't', 0, 1, 'a', 0, 0});
        assertThat(new Greeting(Greeting.VERSION, false, "t", rackOf(B1), "").sealsWith(Greeting.decode(old)))
                .isNull();
    }
}
