package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.StringValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.config.NodeId;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripTest extends NetworkFixture {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void payloadsArriveWholeInOneDirectBuffer(boolean peerTls) throws IOException {
        Transport a1 = start(A1, peerTls);
        start(B1, peerTls);
        for (NodeId peer : List.of(B1, A1)) {
            for (int size : new int[] {0, 1, 4096, 4097, 100_000, 8 * MIB}) {
                byte[] sent = bytes(size);
                ByteBuf onHeapInParts = Unpooled.wrappedBuffer(
                        Unpooled.wrappedBuffer(sent, 0, size / 2),
                        Unpooled.wrappedBuffer(sent, size / 2, size - size / 2));
                var request = new Parcel<>(text("hi"), onHeapInParts);
                try (var reply = Futures.await(a1.call(peer, ECHO, Purpose.WRITE, request, LONG))) {
                    assertThat(reply.message().getValue()).isEqualTo("a1:hi");
                    assertThat(Arrays.mismatch(ByteBufUtil.getBytes(reply.payload()), sent))
                            .isEqualTo(-1);
                    assertThat(reply.payload().isDirect()).isTrue();
                    assertThat(reply.payload().nioBufferCount()).isEqualTo(1);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"b1", "a1"})
    void aShortcutAnswersFailsOrLeavesTheCallToTheHandler(String name) throws IOException {
        Transport a1 = start(A1);
        start(B1);
        var peer = new NodeId(name);
        var later = new CompletableFuture<StringValue>();
        network.transport(peer)
                .serve(
                        WORK,
                        (_, request) -> switch (request.message().getValue()) {
                            case "later" -> later;
                            case "fail" -> CompletableFuture.failedFuture(new IOException("no luck"));
                            default -> null;
                        },
                        (_, _) -> Parcel.of(text("handled")));

        var waiting = a1.call(peer, WORK, Purpose.WRITE, Parcel.of(text("later")), LONG);
        assertThat(a1.ask(peer, WORK, Purpose.WRITE, text("other"), LONG)).isEqualTo(text("handled"));
        assertThatThrownBy(() -> a1.ask(peer, WORK, Purpose.WRITE, text("fail"), LONG))
                .isInstanceOf(PeerException.class)
                .hasMessageContaining("no luck");
        assertThat(waiting).isNotDone();
        later.complete(text("now"));
        assertThat(Futures.await(waiting).message()).isEqualTo(text("now"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"b1", "a1"})
    void aStreamCarriesManyWindowsBothWaysInOrder(String peer) throws Exception {
        Transport a1 = start(A1);
        start(B1);
        network.transport(peer).serveStream(WORK, (_, request, stream) -> {
            for (ByteBuf frame = stream.receive(); frame != null; frame = stream.receive()) stream.send(frame);
            return request;
        });
        int[] sizes = {0, 1, 2 * MIB, 5000, 300_000, MIB, 700_000, 700_001, 3};
        try (var stream = a1.open(new NodeId(peer), WORK, Purpose.REPAIR, text("done"), LONG);
                var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            var sender = threads.submit(() -> {
                for (int size : sizes) stream.send(buffer(size));
                return stream.finish().get();
            });
            for (int size : sizes) {
                ByteBuf frame = stream.receive();
                assertThat(Arrays.mismatch(ByteBufUtil.getBytes(frame), bytes(size)))
                        .isEqualTo(-1);
                frame.release();
            }
            assertThat(stream.receive()).isNull();
            assertThat(sender.get()).isEqualTo(text("done"));
        }
    }

    @Test
    void concurrentCallsEachGetTheirOwnReply() throws IOException {
        Transport a1 = start(A1);
        start(B1);
        List<CompletableFuture<Parcel<StringValue>>> calls = new ArrayList<>();
        for (int i = 0; i < 1000; i++) calls.add(a1.call(B1, ECHO, Purpose.READ, Parcel.of(text("" + i)), LONG));
        for (int i = 0; i < 1000; i++)
            assertThat(Futures.await(calls.get(i)).message()).isEqualTo(text("a1:" + i));
    }

    @Test
    void trafficIsCountedByPurposeAndRackWithHeadersAndReplies() throws IOException {
        Transport a1 = start(A1);
        start(A2);
        start(B1);
        Futures.await(a1.call(B1, ECHO, Purpose.REPAIR, parcel(100), LONG)).close();
        Futures.await(a1.call(A2, ECHO, Purpose.READ, parcel(50), LONG)).close();
        Futures.await(a1.call(A1, ECHO, Purpose.WRITE, parcel(100), LONG)).close();

        int replyMessage = text("a1:").getSerializedSize();
        assertThat(network.traffic(A1).sent(Purpose.REPAIR)).isEqualTo(new Traffic.Sent(8 + 100, 0));
        assertThat(network.traffic(B1).sent(Purpose.REPAIR)).isEqualTo(new Traffic.Sent(4 + replyMessage + 100, 0));
        assertThat(network.sent(Purpose.READ)).isEqualTo(new Traffic.Sent(0, 8 + 50 + 4 + replyMessage + 50));
        assertThat(network.sent(Purpose.WRITE)).isEqualTo(new Traffic.Sent(0, 0));
    }

    @Test
    void aCutFailsCallsAndAHealedLinkWorksAtOnce() throws IOException {
        Transport a1 = start(A1);
        start(B1);
        echo(a1, B1, Purpose.READ, "");
        network.freeze(B1);
        var pending = a1.call(B1, ECHO, Purpose.READ, parcel(2 * MIB), LONG);
        network.cut(B1);
        assertFails(pending, Kind.UNREACHABLE, "node b1");
        assertFails(() -> echo(a1, B1, Purpose.READ, ""), Kind.UNREACHABLE, "node b1");
        network.heal(B1);
        assertThat(echo(a1, B1, Purpose.READ, "back")).isEqualTo("a1:back");
    }
}
