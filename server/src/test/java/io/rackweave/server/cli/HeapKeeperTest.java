package io.rackweave.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class HeapKeeperTest {
    private long live;
    private long garbage;
    private final List<Long> collectedAt = new ArrayList<>();
    private final HeapKeeper keeper = new HeapKeeper(() -> (live + garbage) << 20, () -> {
        collectedAt.add(live + garbage);
        garbage = 0;
    });

    private void promote(int mebibytes) {
        for (int step = 0; step < mebibytes; step++) {
            garbage++;
            keeper.look();
        }
    }

    @Test
    void aSmallHeapIsCollectedAfterAFixedAmountOfGarbage() {
        live = 20;
        promote(60);
        assertThat(collectedAt).containsExactly(25L, 45L, 45L);
    }

    @Test
    void aLargeHeapIsCollectedOnlyOnceItHasGrownByHalf() {
        live = 400;
        promote(300);
        assertThat(collectedAt).containsExactly(401L, 601L);
    }
}
