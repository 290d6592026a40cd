package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.StringValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** Gives each test a network, and fails the test if any buffer is left unreleased at its end. */
@Timeout(60)
abstract class NetworkFixture {
    static final NodeId A1 = new NodeId("a1");
    static final NodeId A2 = new NodeId("a2");
    static final NodeId B1 = new NodeId("b1");
    static final Duration LONG = Duration.ofSeconds(30);
    static final Duration SHORT = Duration.ofMillis(100);
    static final int MIB = 1 << 20;
    static final Method<StringValue, StringValue> ECHO = method("echo");
    static final Method<StringValue, StringValue> WORK = method("work");

    private static final Map<NodeId, NodeIdentity> IDENTITIES = new ConcurrentHashMap<>();

    final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    final TestNetwork network = new TestNetwork(allocator);

    @AfterEach
    void everyBufferIsReleased() {
        network.close();
        eventually(() -> assertThat(allocator.metric().usedDirectMemory()
                        + allocator.metric().usedHeapMemory())
                .isZero());
    }

    static void eventually(ThrowingRunnable assertion) {
        await().pollInterval(Duration.ofMillis(10))
                .atMost(Duration.ofSeconds(20))
                .untilAsserted(assertion);
    }

    static Method<StringValue, StringValue> method(String name) {
        return new Method<>(name, StringValue.parser(), StringValue.parser());
    }

    static StringValue text(String value) {
        return StringValue.of(value);
    }

    static RackId rackOf(NodeId node) {
        return new RackId(node.value().substring(0, 1));
    }

    static NodeIdentity identity(NodeId node) {
        return IDENTITIES.computeIfAbsent(node, _ -> new NodeIdentity(node, TestNetwork.SECRET));
    }

    NettyTransport start(NodeId node) {
        return start(node, true);
    }

    NettyTransport start(NodeId node, boolean peerTls) {
        return start(identity(node), new TransportSettings("test", rackOf(node), peerTls));
    }

    /** The node answers ECHO with the caller's id, the message and the payload. */
    NettyTransport start(NodeIdentity identity, TransportSettings settings) {
        NettyTransport transport = network.add(identity, settings);
        transport.serve(
                ECHO,
                (caller, request) -> new Parcel<>(
                        text(caller.node() + ":" + request.message().getValue()),
                        request.payload().retain()));
        return transport;
    }

    static String echo(Transport from, NodeId to, Purpose purpose, String value) throws IOException {
        return from.ask(to, ECHO, purpose, text(value), LONG).getValue();
    }

    static byte[] bytes(int count) {
        byte[] bytes = new byte[count];
        new Random(count).nextBytes(bytes);
        return bytes;
    }

    ByteBuf buffer(int count) {
        return allocator.directBuffer(count).writeBytes(bytes(count));
    }

    Parcel<StringValue> parcel(int payloadBytes) {
        return new Parcel<>(text(""), buffer(payloadBytes));
    }

    static void assertFails(ThrowingCallable action, Kind kind, String words) {
        assertThatThrownBy(action)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        PeerException.class, e -> assertThat(e.kind()).isEqualTo(kind));
    }

    static void assertFails(Future<?> future, Kind kind, String words) {
        assertFails(() -> Futures.await(future), kind, words);
    }
}
