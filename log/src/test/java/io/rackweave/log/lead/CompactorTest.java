package io.rackweave.log.lead;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.PackedState;
import java.util.List;
import org.junit.jupiter.api.Test;

class CompactorTest {
    private static PackedState.Builder stripe(long id, int used, int everWritten) {
        return PackedState.newBuilder()
                .setStripe(id)
                .setCapacityBytes(100)
                .setUsedBytes(used)
                .addZerosFrom(everWritten);
    }

    @Test
    void theEmptiestAreEmptiedForAsLongAsTheRestCanHoldThem() {
        var sparse = List.of(
                stripe(1, 70, 100).build(),
                stripe(2, 10, 100).build(),
                stripe(3, 60, 100).build(),
                stripe(4, 20, 100).build());

        assertThat(Compactor.choose(sparse)).containsExactly(2L, 4L);
    }

    @Test
    void stripesThatWereNeverFullAreLeftUnlessTheyAreNarrow() {
        var sparse = List.of(
                stripe(1, 10, 10).build(),
                stripe(2, 10, 10).build(),
                stripe(3, 90, 90).setNarrow(true).build());

        assertThat(Compactor.choose(sparse)).containsExactly(3L);
    }
}
