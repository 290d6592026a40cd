package io.rackweave.log.replicas;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.log.local.AppendLog;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.transport.Liveness;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.TestNetwork;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplicatorTest {
    private static final NodeReport REPORT =
            NodeReport.newBuilder().setCluster(1).build();

    @Test
    void aReplicaThatItsNeighbourCannotReachIsSentToDirectly(@TempDir Path directory) throws IOException {
        Topology topology = Topology.ofRackSizes(1, 2);
        var logs = new ArrayList<AppendLog>();
        try (TestNetwork network = TestNetwork.of("a1", "b1", "b2")) {
            var stripe = Stripe.newBuilder()
                    .setId(1)
                    .setCellBytes(4096)
                    .setCode(CodeSpec.newBuilder().setData(1).setParity(2));
            for (NodeId node : topology.nodeIds()) {
                stripe.addChunks(
                        Chunk.newBuilder().addHolders(Holder.newBuilder().setNode(node.value())));
                logs.add(new AppendLog(
                        directory.resolve(node.value()),
                        FileAccess.local(),
                        network.allocator(),
                        1 << 20,
                        Duration.ZERO));
                new LogService(logs.getLast(), network.transport(node), _ -> false).serve();
            }
            network.freeze(new NodeId("b1"), new NodeId("b2"));
            var gateway = new NodeId("a1");
            var health = new ClusterHealth(new AllUp(), () -> topology, gateway, () -> REPORT);
            ByteBuf bytes = Unpooled.copiedBuffer("a small object", UTF_8);
            var write = LoggedWrite.newBuilder()
                    .setId(7)
                    .setSlot(Slot.newBuilder().setChecksum(LogService.checksum(bytes)));

            List<NodeId> replicas = new Replicator(network.transport(gateway), health, FanOut.BY_RACK)
                    .replicate(new ReplicaChoice(topology, 3, 2), stripe.build(), write, bytes, Purpose.APPEND);

            assertThat(replicas).containsExactlyInAnyOrderElementsOf(topology.nodeIds());
            assertThat(logs).allSatisfy(log -> assertThat(log.held()).containsExactly(new AppendLog.Held(7, 1)));
        } finally {
            logs.forEach(AppendLog::close);
        }
    }

    private record AllUp() implements Liveness {
        @Override
        public boolean isUp(NodeId node) {
            return true;
        }

        @Override
        public Duration downFor(NodeId node) {
            return Duration.ZERO;
        }

        @Override
        public Optional<ByteString> report(NodeId node) {
            return Optional.of(REPORT.toByteString());
        }

        @Override
        public void suspect(NodeId node) {}
    }
}
