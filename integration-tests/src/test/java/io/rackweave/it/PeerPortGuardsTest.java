package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Empty;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.server.node.Node;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import io.rackweave.transport.Intruder;
import io.rackweave.transport.Method;
import io.rackweave.transport.NettyTransport;
import io.rackweave.transport.Parcel;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Without the cluster secret, no method of the peer port or the Raft port runs or answers. */
class PeerPortGuardsTest {
    private static final Method<Empty, Empty> CANARY = new Method<>("test.canary", Empty.parser(), Empty.parser());

    /** The longest that a caller without TLS may get: an alert. */
    private static final int ALERT_BYTES = 7;

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void everyMethodNeedsTheSecret(boolean peerTls) throws Exception {
        try (var cluster = EmbeddedCluster.start(config -> config.withPeerTls(peerTls), 1, 1)) {
            var object = new SeededBytes(1, 300_000);
            cluster.s3("a1").createBucket(request -> request.bucket("kept"));
            object.put(cluster.s3("a1"), "kept", "object");

            Node node = cluster.node("a1");
            NodeConfig config = node.config();
            assertGuarded(cluster, node.peerTransport(), config.peerPort(), "chunk.read");
            assertGuarded(cluster, node.raftTransport(), config.raftPort(), "raft.append");

            object.verify(cluster.s3("b1"), "kept", "object");
        }
    }

    private static void assertGuarded(EmbeddedCluster cluster, NettyTransport listener, int port, String oneMethod)
            throws Exception {
        var calls = new AtomicInteger();
        listener.serve(CANARY, (_, request) -> {
            calls.incrementAndGet();
            return Parcel.of(request.message());
        });
        var methods = listener.served();
        assertThat(methods).extracting(served -> served.method().name()).contains(oneMethod);
        var address = new InetSocketAddress(cluster.node("a1").config().host(), port);
        try (var intruder = new Intruder(address, cluster.config().name(), new NodeId("b1"), methods, CANARY)) {
            for (Intruder.Guise guise : Intruder.Guise.values()) {
                for (boolean asksForTls : new boolean[] {true, false}) {
                    Intruder.Haul haul = intruder.tryAs(guise, asksForTls);
                    boolean withoutTls =
                            guise == Intruder.Guise.BARE_FRAMES || guise == Intruder.Guise.GREETING_WITHOUT_TLS;
                    assertThat(haul.bytes()).as("%s", guise).isLessThanOrEqualTo(withoutTls ? ALERT_BYTES : 0);
                }
            }
            assertThat(calls).hasValue(0);

            // The same requests do reach every handler once the secret is shown.
            assertThat(intruder.tryWith(cluster.secrets().clusterSecret()).answers())
                    .hasSameSizeAs(methods)
                    .noneMatch(answer -> answer.contains("no handler"));
            assertThat(calls).hasValue(1);
        }
        System.out.println("Guarded on the port of " + oneMethod + ": " + (methods.size() - 1) + " methods");
    }
}
