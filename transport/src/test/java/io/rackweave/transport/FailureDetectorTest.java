package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class FailureDetectorTest extends NetworkFixture {
    private final AtomicReference<String> disks = new AtomicReference<>("fine");

    private FailureDetector detector(NodeId node, NodeId... members) {
        return new FailureDetector(
                start(node),
                () -> List.of(members),
                () -> ByteString.copyFromUtf8(node + " " + disks.get()),
                Ticker.SYSTEM);
    }

    @Test
    void followsAPeerThroughStartCutAndFreeze() {
        List<String> changes = new CopyOnWriteArrayList<>();
        try (var a1 = detector(A1, A1, B1)) {
            a1.addListener((node, up) -> changes.add(node + (up ? " up" : " down")));
            a1.start();
            assertThat(a1.isUp(A1)).isTrue();
            assertThat(a1.isUp(B1)).isFalse();
            assertThat(a1.report(A1)).contains(ByteString.copyFromUtf8("a1 fine"));
            try (var _ = detector(B1)) {
                eventually(() -> assertThat(a1.report(B1)).contains(ByteString.copyFromUtf8("b1 fine")));
                assertThat(a1.roundTrip(B1).orElseThrow()).isPositive();

                network.cut(B1);
                eventually(() -> assertThat(a1.downFor(B1)).isPositive());
                disks.set("full");
                network.heal(B1);
                eventually(() -> assertThat(a1.report(B1)).contains(ByteString.copyFromUtf8("b1 full")));

                network.freeze(B1);
                eventually(() -> assertThat(a1.isUp(B1)).isFalse());
                network.heal(B1);
                eventually(() -> assertThat(changes).containsExactly("b1 up", "b1 down", "b1 up", "b1 down", "b1 up"));
            }
        }
    }

    @Test
    void aPingBringsAPeerUpAndABrokenConnectionTakesItDownWithNoRoundOfPings() {
        try (var a1 = detector(A1);
                var b1 = detector(B1)) {
            b1.suspect(A1);
            eventually(() -> assertThat(a1.report(B1)).isPresent());
            assertThat(a1.isUp(B1)).isTrue();
            network.transport(B1).close();
            eventually(() -> assertThat(a1.isUp(B1)).isFalse());
        }
    }
}
