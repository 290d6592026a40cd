package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** In each test one end has no limit, and so acts as a node of format 2 does. */
class KeyRenewalTest extends NetworkFixture {
    private NettyTransport start(NodeId node, long maxBytesPerKey) {
        return start(
                identity(node),
                new TransportSettings("test", rackOf(node), true, 64, 64 * MIB, Duration.ofSeconds(5), maxBytesPerKey));
    }

    private void echo(Transport from, int bytes) throws IOException {
        try (var reply = Futures.await(from.call(B1, ECHO, Purpose.WRITE, parcel(bytes), LONG))) {
            assertThat(reply.payload().readableBytes()).isEqualTo(bytes);
        }
    }

    @Test
    void aDiallerReplacesItsConnectionWithoutFailingACall() throws Exception {
        var dialler = start(A1, MIB);
        var release = new CompletableFuture<Void>();
        start(B1, Long.MAX_VALUE).serve(WORK, (_, _) -> {
            release.join();
            return Parcel.of(text("outlasted"));
        });
        var slow = dialler.call(B1, WORK, Purpose.WRITE, Parcel.of(text("")), LONG);
        Callable<Void> caller = () -> {
            for (int call = 0; call < 64; call++) echo(dialler, 16 << 10);
            return null;
        };
        Relay relay = network.relay(A1, B1);
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (var done :
                    threads.invokeAll(Stream.generate(() -> caller).limit(4).toList())) done.get();
            // 8 MiB have passed, and a connection also carries the rest of the calls that it has begun.
            assertThat(relay.connectionsSoFar()).isBetween(7, 10);
            eventually(() -> assertThat(relay.openConnections()).isLessThanOrEqualTo(2));
        } finally {
            release.complete(null);
        }

        try (var reply = Futures.await(slow)) {
            assertThat(reply.message()).isEqualTo(text("outlasted"));
        }
        eventually(() -> assertThat(relay.openConnections()).isLessThanOrEqualTo(1));
    }

    @Test
    void aListenerHangsUpOnADiallerThatNeverDoesAndItsNextCallWorks() throws IOException {
        var dialler = start(A1, Long.MAX_VALUE);
        start(B1, MIB);
        var lost = new CompletableFuture<NodeId>();
        dialler.onConnectionLoss(lost::complete);

        echo(dialler, MIB);
        eventually(() -> assertThat(lost).isCompletedWithValue(B1));
        echo(dialler, 1);
        assertThat(network.relay(A1, B1).connectionsSoFar()).isEqualTo(2);
    }
}
