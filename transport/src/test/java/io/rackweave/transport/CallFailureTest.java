package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.config.NodeId;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CallFailureTest extends NetworkFixture {
    private final CompletableFuture<Boolean> release = new CompletableFuture<>();
    private final Semaphore started = new Semaphore(0);

    @AfterEach
    void releaseHandlers() {
        release.complete(true);
    }

    private void serveHeld(Transport transport, int replyBytes) {
        transport.serve(WORK, (_, _) -> {
            started.release();
            release.join();
            return parcel(replyBytes);
        });
    }

    private NettyTransport startLimited(NodeId node, int handlers, long backlogBytes, Duration silence) {
        return start(
                identity(node), new TransportSettings("test", rackOf(node), true, handlers, backlogBytes, silence));
    }

    @ParameterizedTest
    @ValueSource(strings = {"b1", "a1"})
    void failuresNameTheirCauseAndLeaveTheConnectionUsable(String name) throws IOException {
        Transport a1 = start(A1);
        start(B1);
        var peer = new NodeId(name);
        network.transport(peer).serve(WORK, (_, request) -> switch (request.message()
                .getValue()) {
            case "disk" -> throw new IOException("disk full");
            case "bug" -> throw new IllegalStateException("a bug");
            default ->
                new Parcel<>(text(""), allocator.directBuffer(8 * MIB + 1).writerIndex(8 * MIB + 1));
        });
        assertFails(() -> a1.ask(peer, WORK, Purpose.READ, text("disk"), LONG), Kind.FAILED, "work: disk full");
        assertFails(() -> a1.ask(peer, WORK, Purpose.READ, text("bug"), LONG), Kind.FAILED, "a bug");
        assertFails(() -> a1.ask(peer, WORK, Purpose.READ, text("large"), LONG), Kind.FAILED, "limit of 8 MiB");
        assertFails(a1.call(peer, method("other"), Purpose.READ, parcel(10), LONG), Kind.FAILED, "other: no handler");
        assertFails(a1.call(peer, ECHO, Purpose.READ, parcel(8 * MIB + 1), LONG), Kind.FAILED, "limit of 8 MiB");
        assertFails(() -> echo(a1, peer, Purpose.READ, "x".repeat(16 * MIB)), Kind.FAILED, "limit of 16 MiB");
        assertFails(a1.call(peer, ECHO, Purpose.READ, parcel(10), Duration.ZERO), Kind.TIMED_OUT, "echo");
        assertThat(echo(a1, peer, Purpose.READ, "fine")).isEqualTo("a1:fine");
    }

    @Test
    void aMethodCannotBeServedTwice() {
        Transport a1 = start(A1);
        assertThatThrownBy(() -> a1.serveStream(ECHO, (_, request, _) -> request))
                .hasMessage("echo is already served");
    }

    @Test
    void aPortInUseIsNamed() {
        NettyTransport a1 = start(A1);
        InetSocketAddress taken = network.address(A1);
        assertThatThrownBy(() -> a1.listen(taken))
                .isInstanceOf(BindException.class)
                .hasMessageContainingAll(":" + taken.getPort(), "already in use", "change this node's host or port");
    }

    @Test
    void aPeerIsUnreachableUntilTheDirectoryKnowsItAndAgainOnceItStops() throws IOException {
        Map<NodeId, PeerDirectory.Peer> known = new ConcurrentHashMap<>();
        var settings = new TransportSettings("test", rackOf(A1), true);
        try (var a1 = new NettyTransport(
                settings, identity(A1), node -> Optional.ofNullable(known.get(node)), new Traffic(), network.loops())) {
            assertFails(() -> echo(a1, B1, Purpose.READ, ""), Kind.UNREACHABLE, "address is not known");
            NettyTransport b1 = start(B1);
            InetSocketAddress address = network.address(B1);
            var unresolved =
                    InetSocketAddress.createUnresolved(address.getAddress().getHostAddress(), address.getPort());
            known.put(B1, new PeerDirectory.Peer(unresolved, rackOf(B1)));
            assertThat(echo(a1, B1, Purpose.READ, "new")).isEqualTo("a1:new");
            b1.close();
            assertFails(() -> echo(a1, B1, Purpose.REPAIR, ""), Kind.UNREACHABLE, "refused");
        }
    }

    @Test
    void closingFailsWhatIsPendingAndWhatComesLater() throws InterruptedException {
        NettyTransport a1 = start(A1);
        serveHeld(start(B1), 10);
        var pending = a1.call(B1, WORK, Purpose.READ, parcel(10), LONG);
        started.acquire();
        a1.close();
        assertFails(pending, Kind.UNREACHABLE, "closed");
        assertFails(a1.call(B1, ECHO, Purpose.READ, parcel(10), LONG), Kind.UNREACHABLE, "closed");
        assertFails(a1.call(A1, ECHO, Purpose.READ, parcel(10), LONG), Kind.UNREACHABLE, "closed");
    }

    @Test
    void requestsGivenUpBeforeTheyLeaveAreNeverSent() throws IOException {
        Transport a1 = start(A1);
        start(B1);
        echo(a1, B1, Purpose.READ, "");
        network.freeze(B1);
        var plug = a1.call(B1, ECHO, Purpose.READ, parcel(8 * MIB), LONG);
        var cancelled = a1.call(B1, ECHO, Purpose.WRITE, parcel(1000), LONG);
        assertFails(a1.call(B1, ECHO, Purpose.WRITE, parcel(1000), SHORT), Kind.TIMED_OUT, "100 ms");
        cancelled.cancel(false);
        network.heal(B1);
        Futures.await(plug).close();
        echo(a1, B1, Purpose.READ, "");
        assertThat(network.sent(Purpose.WRITE)).isEqualTo(new Traffic.Sent(0, 0));
    }

    @Test
    void theReplyToACancelledCallIsNeverSent() throws Exception {
        Transport a1 = start(A1);
        serveHeld(start(B1), MIB);
        var call = a1.call(B1, WORK, Purpose.WRITE, parcel(0), LONG);
        started.acquire();
        call.cancel(false);
        // On the same connection, so the cancel has arrived once this is answered.
        echo(a1, B1, Purpose.READ, "");
        release.complete(true);
        echo(a1, B1, Purpose.READ, "");
        network.transport(B1).close();
        assertThat(network.traffic(B1).sent(Purpose.WRITE).crossRack()).isZero();
    }

    @Test
    void aCancelWithdrawsAReplyThatWaitsForTheSocket() {
        var outbox = new Outbox(MIB);
        var session = new Session(
                A1,
                new Link() {
                    @Override
                    public boolean send(Frame frame) {
                        return outbox.offer(frame);
                    }

                    @Override
                    public boolean withdraw(long id) {
                        return outbox.withdraw(id);
                    }
                },
                null);
        for (long id : new long[] {7, 8}) {
            outbox.offer(Frame.signal(Frame.Type.REPLY, Purpose.READ, id, 0).withPayload(buffer(100)));
        }
        session.receive(Frame.signal(Frame.Type.CANCEL, Purpose.READ, 7, 0));
        Frame left = outbox.poll();
        left.release();
        assertThat(left.id()).isEqualTo(8);
        assertThat(outbox.isEmpty()).isTrue();
    }

    @Test
    void theBacklogForAFrozenPeerIsBounded() throws IOException {
        Transport a1 = startLimited(A1, 10, MIB, LONG);
        start(B1);
        network.freeze(B1);
        var queued = a1.call(B1, ECHO, Purpose.WRITE, parcel(MIB), LONG);
        assertFails(a1.call(B1, ECHO, Purpose.WRITE, parcel(1), LONG), Kind.UNREACHABLE, "too many bytes");
        network.heal(B1);
        Futures.await(queued).close();
        assertThat(echo(a1, B1, Purpose.WRITE, "room")).isEqualTo("a1:room");
    }

    @Test
    void requestsBeyondTheHandlerLimitFailWithoutBlockingOtherLanes() throws Exception {
        Transport a1 = start(A1);
        serveHeld(startLimited(B1, 2, MIB, LONG), 0);
        var first = a1.call(B1, WORK, Purpose.WRITE, parcel(10), LONG);
        var second = a1.call(B1, WORK, Purpose.WRITE, parcel(10), LONG);
        assertFails(a1.call(B1, WORK, Purpose.WRITE, parcel(10), LONG), Kind.FAILED, "too many requests");
        assertThat(echo(a1, B1, Purpose.CONTROL, "")).isEqualTo("a1:");
        release.complete(true);
        first.get().close();
        second.get().close();
        assertThat(echo(a1, B1, Purpose.WRITE, "")).isEqualTo("a1:");
    }

    @Test
    void callsNestBackAndForth() throws IOException {
        for (NodeId node : List.of(A1, B1)) {
            Transport transport = start(node);
            transport.serve(WORK, (caller, request) -> {
                String path = request.message().getValue() + ".";
                return Parcel.of(
                        path.length() == 50
                                ? text(path)
                                : transport.ask(caller.node(), WORK, Purpose.READ, text(path), LONG));
            });
        }
        assertThat(network.transport(A1)
                        .ask(B1, WORK, Purpose.READ, text(""), LONG)
                        .getValue())
                .hasSize(50);
    }

    @Test
    void aSilentConnectionIsReplacedButASlowHandlerIsNotSilence() throws IOException {
        Duration silence = Duration.ofSeconds(1);
        Transport a1 = startLimited(A1, 10, MIB, silence);
        serveHeld(startLimited(B1, 10, MIB, silence), 0);
        assertFails(a1.call(B1, WORK, Purpose.READ, parcel(1), silence.multipliedBy(2)), Kind.TIMED_OUT, "work");
        network.freeze(B1);
        assertFails(() -> echo(a1, B1, Purpose.READ, ""), Kind.UNREACHABLE, "went silent");
        network.heal(B1);
        assertThat(echo(a1, B1, Purpose.READ, "again")).isEqualTo("a1:again");
    }
}
