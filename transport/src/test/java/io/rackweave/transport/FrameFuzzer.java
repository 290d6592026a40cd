package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Empty;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** The input is what a peer sends. However it is cut up it gives the same frames, and a session releases them all. */
public final class FrameFuzzer {
    private static final String KEY = "00".repeat(32);
    private static final String BROKEN = "broken";

    private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true, true);

    private FrameFuzzer() {}

    public static boolean accepts(byte[] input) throws IOException {
        boolean greeting = isGreeting(input);
        var fuzzer = new FrameFuzzer();
        List<String> frames = fuzzer.serve(input);
        assertThat(fuzzer.read(input, 1 + input.length / 64 + input.length % 3, null, fuzzer::checkSealed))
                .isEqualTo(frames);
        assertThat(fuzzer.read(input, input.length, new FrameSeal(KEY), Frame::release))
                .as("frames that were never sealed")
                .isSubsetOf(BROKEN);
        assertThat(fuzzer.allocator.metric().usedDirectMemory())
                .as("bytes in buffers never released")
                .isZero();
        return greeting || (!frames.isEmpty() && !frames.contains(BROKEN));
    }

    private static boolean isGreeting(byte[] input) throws IOException {
        Greeting greeting;
        try {
            greeting = Greeting.decode(Unpooled.wrappedBuffer(input));
        } catch (IOException _) {
            return false;
        }
        if (greeting == null) return false;
        ByteBuf again = greeting.encode();
        assertThat(Greeting.decode(again)).isEqualTo(greeting);
        again.release();
        return true;
    }

    /** Hands the frames to a listener's session, whose handlers run only after the last. */
    private List<String> serve(byte[] input) {
        var outbox = new Outbox(1 << 20);
        var started = new ArrayList<Incoming>();
        var link = new Link() {
            @Override
            public boolean send(Frame frame) {
                return outbox.offer(frame);
            }

            @Override
            public boolean withdraw(long id) {
                return outbox.withdraw(id);
            }
        };
        var session = new Session(new NodeId("peer"), link, (self, opening) -> {
            started.add(new Incoming(self, opening));
            self.add(opening.id(), started.getLast());
        });
        List<String> frames = read(input, input.length, null, session::receive);
        for (Incoming incoming : started) {
            incoming.answer(incoming.run((_, request, _) ->
                    new Parcel<>(Empty.getDefaultInstance(), request.payload().retain())));
        }
        session.close("the input has ended");
        outbox.close();
        return frames;
    }

    private void checkSealed(Frame frame) {
        String before = describe(frame);
        byte[] wire = FrameFormatTest.encode(frame, true, new FrameSeal(KEY));
        assertThat(read(wire, wire.length, new FrameSeal(KEY), Frame::release)).containsExactly(before);
        // Of the trailer, since a changed length would only make the reader wait for more.
        wire[wire.length - 1 - Math.floorMod(before.hashCode(), Integer.BYTES + Long.BYTES)] ^= 1;
        assertThat(read(wire, wire.length, new FrameSeal(KEY), Frame::release)).containsExactly(BROKEN);
    }

    private List<String> read(byte[] input, int pieceBytes, FrameSeal seal, Consumer<Frame> owner) {
        var reader = new FrameReader(allocator, seal != null, seal);
        var frames = new ArrayList<String>();
        try {
            for (int at = 0; at < input.length; at += pieceBytes) {
                ByteBuf piece = Unpooled.wrappedBuffer(input, at, Math.min(pieceBytes, input.length - at));
                while (piece.isReadable()) {
                    Frame frame = reader.read(piece);
                    if (frame == null) continue;
                    frames.add(describe(frame));
                    owner.accept(frame);
                }
            }
        } catch (ProtocolException _) {
            frames.add(BROKEN);
        } finally {
            reader.close();
        }
        return frames;
    }

    private static String describe(Frame frame) {
        return List.of(frame.type(), frame.purpose(), frame.id(), frame.method(), frame.number())
                + Arrays.toString(frame.message())
                + ByteBufUtil.hexDump(frame.payload());
    }
}
