package io.rackweave.log.commit;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.Topology;
import io.rackweave.log.commit.CommitPlanner.CommitPlan;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommitPlannerTest {
    private static final int CHUNK = 4096;

    private final CommitPlanner planner =
            new CommitPlanner(Topology.ofRackSizes(4, 4, 4, 4, 4), CommitPlanner.Rule.SELECTIVE);

    private static Stripe stripe(String data, String parity) {
        var stripe = Stripe.newBuilder()
                .setCellBytes(CHUNK)
                .setChunkBytes(CHUNK)
                .setCode(CodeSpec.newBuilder()
                        .setData(data.split(" ", -1).length)
                        .setParity(parity.split(" ", -1).length));
        Stream.of((data + " " + parity).split(" ", -1))
                .forEach(node -> stripe.addChunks(
                        Chunk.newBuilder().addHolders(Holder.newBuilder().setNode(node))));
        return stripe.build();
    }

    private static LoggedWrite write(int chunk, int offset, int length) {
        return LoggedWrite.newBuilder()
                .setSlot(Slot.newBuilder().setOffset(chunk * CHUNK + offset).setLength(length))
                .addReplicas("b1")
                .build();
    }

    private static List<LoggedWrite> wholeChunks(int... chunks) {
        return IntStream.of(chunks).mapToObj(chunk -> write(chunk, 0, CHUNK)).toList();
    }

    private CommitPlan overwrite(Stripe stripe, List<LoggedWrite> writes) {
        return planner.plan(stripe, Collections.nCopies(stripe.getCode().getData(), CHUNK), writes, _ -> true);
    }

    @ParameterizedTest
    @CsvSource({"2, b1 b2 b3, 2, 0", "3, b1 b2, 2, 1", "3, b1 b2 b3, 3, 0", "4, b1, 1, 1"})
    void aPairOfRacksCostsTheSmallerOfUpdatedAndParityChunks(int updated, String parity, int chunksSent, int combined) {
        CommitPlan plan = overwrite(
                stripe("a1 a2 a3 a4", parity),
                wholeChunks(IntStream.range(0, updated).toArray()));

        assertThat(plan.crossRackBytes()).isEqualTo((long) chunksSent * CHUNK);
        assertThat(plan.routes().getFirst().getParityDeltasCount()).isEqualTo(combined);
    }

    @Test
    void theChoiceGoesByBytesSoWritesThatDoNotLineUpGoAsDataDeltas() {
        CommitPlan plan = overwrite(
                stripe("a1 a2 a3", "b1 b2"), List.of(write(0, 0, 100), write(1, 1000, 100), write(2, 2000, 100)));

        assertThat(plan.crossRackBytes()).isEqualTo(300);
    }

    @Test
    void aWriteOverZerosCrossesOnlyToRacksWithoutALiveReplica() {
        Stripe stripe = stripe("a1 a2", "b1 c1");
        List<LoggedWrite> writes = List.of(write(0, 0, 100), write(0, 512, 50));

        assertThat(planner.plan(stripe, List.of(512, 0), writes, _ -> true).crossRackBytes())
                .isEqualTo(100 + 150);
        assertThat(planner.plan(stripe, List.of(512, 0), writes, _ -> false).crossRackBytes())
                .isEqualTo(150 + 150);
    }

    /** Figure 4 of the paper: three updated chunks in one rack, one in another, and parity in three more. */
    @Test
    void groupingSwapsTheLoneUpdatedChunkAndGainsOneChunk() {
        Stripe stripe = stripe("a1 a2 a3 a4 b1 b2", "c1 d1 e1");

        Grouping.Swap swap = new Grouping(planner)
                .bestSwap(stripe, overwrite(stripe, wholeChunks(0, 1, 2, 4)).updates())
                .orElseThrow();

        assertThat(swap.partners()).isEqualTo(Map.of(3, 4, 4, 3));
        assertThat(swap.gainBytes()).isEqualTo(CHUNK);
    }

    @Test
    void groupingLeavesAStripeAloneUnlessTheMovePaysInBytes() {
        Stripe spread = stripe("a1 a2 a3 a4 b1 b2", "c1 d1 e1");
        Stripe packed = stripe("a1 a2 a3 b1 b2 b3", "c1 c2 c3");
        var grouping = new Grouping(planner);

        assertThat(grouping.bestSwap(
                        spread,
                        overwrite(spread, List.of(write(0, 0, 100), write(4, 0, 100)))
                                .updates()))
                .isEmpty();
        assertThat(grouping.bestSwap(
                        spread, overwrite(spread, wholeChunks(0, 1, 2, 3, 4)).updates()))
                .isEmpty();
        assertThat(grouping.bestSwap(
                        packed, overwrite(packed, wholeChunks(0, 1, 3)).updates()))
                .isEmpty();
    }
}
