package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import io.rackweave.config.NodeId;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AuthenticationTest extends NetworkFixture {
    private static final String MARK = "words that may be overheard";

    @Test
    void aNodeWithAnotherSecretCanNeitherCallNorBeCalled() {
        for (boolean peerTls : new boolean[] {true, false}) {
            var good = new NodeId("a" + peerTls);
            var bad = new NodeId("b" + peerTls);
            Transport member = start(good, peerTls);
            Transport stranger =
                    start(new NodeIdentity(bad, "another"), new TransportSettings("test", rackOf(bad), peerTls));
            assertFails(() -> echo(stranger, good, Purpose.READ, ""), Kind.UNREACHABLE, "cluster secret differs");
            assertFails(() -> echo(member, bad, Purpose.READ, ""), Kind.UNREACHABLE, "cluster secret differs");
        }
        assertThat(network.sent(Purpose.READ)).isEqualTo(new Traffic.Sent(0, 0));
    }

    /** A node with the wrong secret hangs up first, so it takes a plain TLS client to show the listener's own check. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theListenerAnswersOnlyCertificatesOfItsCluster(boolean showsCertificate) throws Exception {
        start(A1, false);
        assertThat(greets(identity(B1).newHandler(allocator, true))).isTrue();

        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(256);
        KeyPair own = generator.generateKeyPair();
        var client = SslContextBuilder.forClient()
                .trustManager(InsecureTrustManagerFactory.INSTANCE)
                .endpointIdentificationAlgorithm(null);
        if (showsCertificate)
            client.keyManager(own.getPrivate(), NodeIdentity.issue(B1, own.getPublic(), own.getPrivate()));
        assertThat(greets(client.build().newHandler(allocator))).isFalse();
    }

    private boolean greets(SslHandler tls) throws Exception {
        var answered = new CompletableFuture<Boolean>();
        var listener = new ChannelInboundHandlerAdapter() {
            @Override
            public void channelActive(ChannelHandlerContext context) throws IOException {
                var _ = context.writeAndFlush(new Greeting(Greeting.VERSION, false, "test", rackOf(B1), "").encode());
            }

            @Override
            public void channelRead(ChannelHandlerContext context, Object bytes) {
                ((ByteBuf) bytes).release();
                answered.complete(true);
            }

            @Override
            public void channelInactive(ChannelHandlerContext context) {
                answered.complete(false);
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                answered.complete(false);
            }
        };
        new Sockets(network.loops())
                .connect(network.address(A1), channel -> channel.pipeline().addLast(tls, listener));
        return answered.get();
    }

    @Test
    void reachingAnotherNodeThanTheOneWantedFails() {
        start(A2);
        PeerDirectory mistaken = _ -> Optional.of(new PeerDirectory.Peer(network.address(A2), rackOf(B1)));
        var settings = new TransportSettings("test", rackOf(A1), true);
        try (var a1 = new NettyTransport(settings, identity(A1), mistaken, new Traffic(), network.loops())) {
            assertFails(() -> echo(a1, B1, Purpose.READ, ""), Kind.UNREACHABLE, "node a2 answers at its address");
        }
    }

    @Test
    void anotherClusterOrVersionIsRefusedWithTheReason() throws IOException {
        Transport a1 = start(A1);
        start(identity(B1), new TransportSettings("staging", rackOf(B1), true));
        assertFails(
                () -> echo(a1, B1, Purpose.READ, ""), Kind.UNREACHABLE, "cluster 'test' and the listener to 'staging'");

        ByteBuf newer = new Greeting(2, true, "test", rackOf(B1), "").encode();
        Greeting answer = new Greeting(1, true, "test", rackOf(A1), "").answer(Greeting.decode(newer));
        newer.release();
        assertThat(answer.refusal()).contains("version 2 and the listener 1");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theJdkFallbackTalksWithTheDefaultProvider(boolean peerTls) throws IOException {
        Transport a1 = start(A1, peerTls);
        Transport b1 = start(
                new NodeIdentity(B1, TestNetwork.SECRET, SslProvider.JDK),
                new TransportSettings("test", rackOf(B1), peerTls));
        assertThat(echo(a1, B1, Purpose.READ, "x")).isEqualTo("a1:x");
        assertThat(echo(b1, A1, Purpose.READ, "x")).isEqualTo("b1:x");
    }

    @Test
    void onlyBulkLanesAreUnencryptedAndOnlyIfBothEndsAgree() throws IOException {
        start(A1, false);
        start(A2, false);
        start(B1, true);
        assertThat(isOverheard(A1, A2, Purpose.READ)).isTrue();
        assertThat(isOverheard(A1, A2, Purpose.REPAIR)).isTrue();
        assertThat(isOverheard(A1, A2, Purpose.METADATA)).isFalse();
        assertThat(isOverheard(A1, B1, Purpose.READ)).isFalse();
        assertThat(isOverheard(B1, A1, Purpose.READ)).isFalse();
    }

    private boolean isOverheard(NodeId from, NodeId to, Purpose purpose) throws IOException {
        Queue<String> heard = new ConcurrentLinkedQueue<>();
        network.relay(from, to)
                .tap(bytes ->
                        heard.add(StandardCharsets.ISO_8859_1.decode(bytes).toString()));
        assertThat(echo(network.transport(from), to, purpose, MARK)).endsWith(MARK);
        return String.join("", heard).contains(MARK);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFlippedBitDropsTheConnection(boolean peerTls) throws IOException {
        Transport a1 = start(A1, peerTls);
        start(B1, peerTls);
        echo(a1, B1, Purpose.WRITE, "");
        var flipped = new AtomicBoolean();
        network.relay(A1, B1).tap(bytes -> {
            if (bytes.limit() > 100 && !flipped.getAndSet(true)) bytes.put(100, (byte) (bytes.get(100) ^ 1));
        });
        assertFails(a1.call(B1, ECHO, Purpose.WRITE, parcel(10_000), LONG), Kind.UNREACHABLE, "connection");
        assertThat(echo(a1, B1, Purpose.WRITE, "next")).isEqualTo("a1:next");
    }

    @Test
    void aClientThatIsNoNodeIsHungUpOn() throws IOException {
        start(A1, false);
        try (var socket = new Socket()) {
            socket.connect(network.address(A1));
            socket.getOutputStream().write("GET / HTTP/1.1\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
            assertThat(socket.getInputStream().readAllBytes())
                    .as("at most a TLS alert")
                    .hasSizeLessThan(8);
        }
    }

    @Test
    void refusalsAreLoggedOnceInAWhile() throws InterruptedException {
        var time = new FakeTicker();
        var log = new RefusalLog(A1, time);
        assertThat(List.of(log.isDue("b1"), log.isDue("b1"), log.isDue("b2"))).containsExactly(true, false, true);
        time.sleep(TimeUnit.SECONDS.toNanos(30));
        assertThat(log.isDue("b1")).isTrue();
    }
}
