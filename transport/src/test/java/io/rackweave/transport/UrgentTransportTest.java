package io.rackweave.transport;

import static io.rackweave.transport.NetworkFixture.A1;
import static io.rackweave.transport.NetworkFixture.B1;
import static io.rackweave.transport.NetworkFixture.LONG;
import static io.rackweave.transport.NetworkFixture.WORK;
import static io.rackweave.transport.NetworkFixture.text;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.RackId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class UrgentTransportTest {
    @Test
    void answersWhileVirtualThreadsHoldEveryCarrier() throws IOException {
        var busy = new AtomicBoolean(true);
        try (var loops = new EventLoops(1);
                var transport = NettyTransport.urgent(
                        new TransportSettings("test", new RackId("a"), true),
                        new NodeIdentity(A1, TestNetwork.SECRET),
                        _ -> Optional.empty(),
                        new Traffic(),
                        loops)) {
            transport.serve(WORK, (_, _) -> Parcel.of(text("in time")));
            for (int hog = 0; hog < 4 * Runtime.getRuntime().availableProcessors(); hog++) {
                Thread.startVirtualThread(() -> {
                    while (busy.get()) Thread.onSpinWait();
                });
            }

            assertThat(transport.ask(A1, WORK, Purpose.METADATA, text(""), LONG))
                    .isEqualTo(text("in time"));
        } finally {
            busy.set(false);
        }
    }

    @Test
    void peersAreAnsweredWhileTheSharedNetworkThreadIsHeldUp() throws IOException {
        var settings = new TransportSettings("test", new RackId("a"), true);
        var address = new AtomicReference<InetSocketAddress>();
        PeerDirectory directory = _ -> Optional.of(new PeerDirectory.Peer(address.get(), settings.rack()));
        var release = new CompletableFuture<Void>();
        try (var loops = new EventLoops(1);
                var listener = NettyTransport.urgent(
                        settings, new NodeIdentity(A1, TestNetwork.SECRET), directory, new Traffic(), loops);
                var caller = NettyTransport.urgent(
                        settings, new NodeIdentity(B1, TestNetwork.SECRET), directory, new Traffic(), loops)) {
            listener.serve(WORK, (_, _) -> Parcel.of(text("in time")));
            address.set(listener.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)));
            loops.group().execute(release::join);
            try {
                assertThat(caller.ask(A1, WORK, Purpose.METADATA, text(""), LONG))
                        .isEqualTo(text("in time"));
            } finally {
                release.complete(null);
            }
        }
    }
}
