package io.rackweave.stripes.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Holder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.Test;

class PeerCostsTest {
    private static final int CELL = 256 << 10;
    private static final long MS = 1_000_000;
    private static final NodeId SELF = new NodeId("a1");
    private static final NodeId ODD = new NodeId("a2");

    private Topology topology = Topology.ofRackSizes(3, 3, 3);
    private long now = -5_000 * MS;
    private final PeerCosts costs = new PeerCosts(SELF, () -> topology, () -> now);

    private record Reply(PeerMeter meter, PeerMeter.Sent sent, long at) {}

    /** Asks every peer at once, and waits for all. */
    private void round(int bytes, ToLongFunction<NodeId> nanos) {
        List<Reply> replies = new ArrayList<>();
        for (NodeId node : topology.nodeIds().subList(1, 9)) {
            PeerMeter meter = costs.meter(node);
            replies.add(new Reply(meter, meter.send(bytes, now), now + nanos.applyAsLong(node)));
        }
        replies.sort(Comparator.comparingLong(Reply::at));
        for (Reply reply : replies) {
            now = reply.at;
            costs.deliver(reply.meter, reply.sent);
        }
        now += MS;
    }

    private void rounds(int count, int bytes, long usualNanos, long oddNanos) {
        for (int i = 0; i < count; i++) {
            round(bytes, node -> node.equals(ODD) ? oddNanos : usualNanos);
        }
    }

    private Source source(NodeId node, boolean bulk) {
        return costs.source(0, Holder.newBuilder().setNode(node.value()).build(), bulk, costs.typical(), now);
    }

    private boolean isProvenSlow(NodeId node, boolean bulk) {
        return !source(node, bulk).proven().equals(costs.typical());
    }

    @Test
    void aTenfoldSlowerNodeIsProvenSlowAndOneGoodCallBringsItBack() {
        rounds(5, CELL, 60 * MS, 60 * MS);
        rounds(3, CELL, 60 * MS, 600 * MS);
        assertThat(isProvenSlow(ODD, true)).isFalse();

        rounds(1, CELL, 60 * MS, 600 * MS);
        assertThat(source(ODD, true).proven().nanosFor(CELL)).isCloseTo(600.0 * MS, withinPercentage(1));
        assertThat(costs.measured().stream().filter(PeerCosts.Measured::avoided))
                .singleElement()
                .satisfies(slow -> assertThat(slow.slowdown()).isCloseTo(10, withinPercentage(1)));

        rounds(1, CELL, 60 * MS, 60 * MS);
        assertThat(isProvenSlow(ODD, true)).isFalse();
        assertThat(source(ODD, true).estimate().nanosFor(CELL)).isCloseTo(60.0 * MS, withinPercentage(1));
    }

    @Test
    void slowAnswersToSmallCallsAreJudgedApartFromBulk() {
        rounds(6, 4096, MS, 80 * MS);

        assertThat(isProvenSlow(ODD, false)).isTrue();
        assertThat(isProvenSlow(ODD, true)).isFalse();
    }

    @Test
    void onePauseCountsOnceHoweverManyCallsItHeldUp() {
        rounds(5, CELL, 60 * MS, 60 * MS);
        PeerMeter meter = costs.meter(ODD);
        List<PeerMeter.Sent> held = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            held.add(meter.send(CELL, now));
        }

        now += 10_000 * MS;
        held.forEach(sent -> costs.deliver(meter, sent));

        assertThat(isProvenSlow(ODD, true)).isFalse();
    }

    @Test
    void loadOnEveryNodeMakesNoneSlow() {
        rounds(5, CELL, 60 * MS, 60 * MS);
        for (int i = 0; i < 10; i++) {
            rounds(1, CELL, 900 * MS, 1_200 * MS);
            assertThat(costs.measured()).noneMatch(PeerCosts.Measured::avoided);
        }
    }

    @Test
    void heavyNoiseSeldomMakesANodeSlow() {
        Random random = new Random(4);
        int slow = 0;
        for (int i = 0; i < 2_000; i++) {
            // One call in six takes over 2.7 times the median, and one in forty over seven times.
            round(CELL, _ -> (long) (20 * MS * Math.exp(random.nextGaussian())));
            slow += isProvenSlow(ODD, true) ? 1 : 0;
        }
        assertThat(slow).isLessThan(40);
    }

    @Test
    void repliesInABunchDoNotOverstateALink() {
        PeerMeter meter = costs.meter(ODD);
        for (int i = 0; i < 5; i++) {
            List<PeerMeter.Sent> calls = List.of(meter.send(CELL, now), meter.send(CELL, now));
            now += 200 * MS;
            calls.forEach(sent -> costs.deliver(meter, sent));
        }

        assertThat(source(ODD, true).estimate().nanosFor(CELL)).isGreaterThanOrEqualTo(100.0 * MS);
    }

    @Test
    void anOldVerdictIsForgotten() {
        rounds(6, CELL, 60 * MS, 600 * MS);

        now += 301_000 * MS;

        assertThat(isProvenSlow(ODD, true)).isFalse();
    }

    @Test
    void configuredSpeedsCountBeforeAnyCallAndCapWhatIsMeasured() {
        topology = new Topology(topology.nodes().stream()
                .map(node -> new NodeConfig(
                        node.id(),
                        node.rack(),
                        node.host(),
                        node.port(),
                        node.data(),
                        Optional.of(new Rate(node.id().equals(ODD) ? 10_000_000 : 100_000_000)),
                        Optional.of(new Rate(500_000_000))))
                .toList());
        assertThat(costs.typical().byteNanos()).isEqualTo(12);
        assertThat(source(ODD, true).proven().byteNanos()).isEqualTo(102);

        rounds(5, CELL, MS, MS);

        assertThat(costs.typical().byteNanos()).isEqualTo(12);
        assertThat(source(ODD, true).estimate().byteNanos()).isEqualTo(102);
    }

    @Test
    void probesOfANodeThatKeepsRelapsingGrowRarer() {
        PeerMeter meter = costs.meter(ODD);
        rounds(6, CELL, 60 * MS, 600 * MS);
        assertThat(meter.claimProbe(now, now + 900 * MS, _ -> true)).isFalse();
        assertThat(meter.claimProbe(now, now + 1_100 * MS, _ -> true)).isTrue();
        assertThat(meter.claimProbe(now, now + 1_100 * MS, _ -> true)).isFalse();
        now += 1_100 * MS;

        rounds(1, CELL, 60 * MS, 60 * MS);
        rounds(1, CELL, 60 * MS, 600 * MS);

        assertThat(meter.claimProbe(now, now + 1_100 * MS, _ -> true)).isFalse();
        assertThat(meter.claimProbe(now, now + 2_100 * MS, _ -> true)).isTrue();
    }
}
