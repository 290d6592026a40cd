package io.rackweave.benchmarks.repetition;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.layout.Effort;
import org.junit.jupiter.api.Test;

class SmallCaseTest {
    @Test
    void theSearchesComeAsCloseToTheOptimumAsThePapers() {
        for (int seed = 0; seed < 10; seed++) {
            var small = new SmallCase(seed);
            assertThat(small.newBlocksGap(Effort.FULL)).isBetween(0.0, LayoutSearches.NEW_BLOCKS_GAP);
            assertThat(small.newNodeGap(Effort.BRIEF)).isBetween(0.0, LayoutSearches.NEW_NODE_GAP);
        }
    }
}
