package io.rackweave.config.layout;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.layout.NewNodeSearch.Handover;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The paper's worked examples, with nodes and blocks counted from 0. */
class LayoutSearchTest {
    /** Section 4.2, with the new block of section 5.1 and the new node of section 5.2. */
    private static final int[][] MATRIX = {
        {2, 2, 2, 8, 3},
        {7, 2, 10, 2, 1},
        {5, 7, 6, 6, 4},
        {3, 9, 7, 4, 8},
        {1, 6, 1, 6, 9},
        {9, 8, 9, 4, 8},
        {3, 1, 4, 8}
    };

    private static final RetrievalCosts COSTS = (block, helper, _) -> MATRIX[helper][block];
    private static final Layout FIRST =
            new Layout(new int[] {1, 2, 3}, new int[] {1, 4, 5}, new int[] {0, 2, 5}, new int[] {0, 3, 4});
    private static final Layout BEST =
            new Layout(new int[] {3, 4, 5}, new int[] {0, 1, 3}, new int[] {0, 2, 4}, new int[] {1, 2, 5});

    @Test
    void theFirstLayoutCosts45AndTheBest23() {
        assertThat(FIRST.recoveryCost(COSTS)).isEqualTo(45);
        assertThat(BEST.recoveryCost(COSTS)).isEqualTo(23);
    }

    @Test
    void theRecoveryPlanIsThePapers() {
        int[][] printed = {{0, 0, 3, 4}, {4, 5, 0, 0}, {4, 0, 1, 0}, {3, 0, 0, 5}, {0, 2, 0, 4}, {0, 2, 1, 0}};
        int[][] plan = new int[6][4];
        for (int block = 0; block < 4; block++) {
            for (int failed : FIRST.holders(block)) {
                plan[failed][block] = COSTS.helper(block, FIRST.holders(block), failed) + 1;
            }
        }
        assertThat(plan).isDeepEqualTo(printed);
    }

    @Test
    void theSearchReaches23FromAnySeed() {
        for (int seed = 0; seed < 20; seed++) {
            Layout found = search(Effort.FULL, seed)
                    .complete(Layout.vacant(3, 3, 3, 3), each(6, 2))
                    .orElseThrow();
            assertThat(found.recoveryCost(COSTS)).isEqualTo(23);
            assertThat(found.loads(6)).containsOnly(2);
        }
    }

    @Test
    void theGeneticOperatorsAloneImproveOnTheFirstGeneration() {
        double first = 0;
        double last = 0;
        for (int seed = 0; seed < 10; seed++) {
            first += cost(new Effort(20, 0, 0), seed);
            last += cost(new Effort(20, 20, 0), seed);
        }
        assertThat(last).isLessThan(0.95 * first);
    }

    @Test
    void aNewBlockMovesNoOldOne() {
        Layout found = search(Effort.FULL, 1)
                .complete(BEST.withNewBlocks(3), each(6, 3))
                .orElseThrow();
        IntStream.range(0, 4).forEach(block -> assertThat(found.holders(block)).isEqualTo(BEST.holders(block)));
        assertThat(found.holders(4)).contains(0, 1);
        assertThat(found.recoveryCost(COSTS)).isEqualTo(23 + 1 + 1 + 3);
    }

    @Test
    void aNewNodeTakesWhatIsCheapestFromThoseThatMayGive() {
        var search = new NewNodeSearch(COSTS, LayoutRule.NONE, Effort.FULL, new Random(1));
        List<Handover> free = search.load(BEST, 6, 2, _ -> 1, new long[] {2, 2, 2, 2, 2, 2, 0});
        assertThat(free).extracting(Handover::block).contains(1).hasSize(2);
        assertThat(free.stream().mapToDouble(Handover::costChange).sum()).isEqualTo(-2);

        List<Handover> bound = search.load(BEST, 6, 2, _ -> 1, new long[] {0, 0, 0, 0, 1, 0, 0});
        assertThat(bound).singleElement().isIn(new Handover(0, 4, 4), new Handover(2, 4, 4));
    }

    @Test
    void blocksOfHighPriorityGetMoreCopies() {
        Layout found = search(Effort.FULL, 1)
                .complete(Layout.vacant(4, 4, 2, 2), each(6, 2))
                .orElseThrow();
        assertThat(IntStream.range(0, 4)
                        .mapToLong(block ->
                                Arrays.stream(found.holders(block)).distinct().count()))
                .containsExactly(4L, 4L, 2L, 2L);
        assertThat(found.loads(6)).containsOnly(2);
    }

    @Test
    void tooLittleCapacityGivesNoLayout() {
        assertThat(search(Effort.FULL, 1).complete(Layout.vacant(3, 3, 3, 3), each(6, 1)))
                .isEmpty();
    }

    private static double cost(Effort effort, int seed) {
        return search(effort, seed)
                .complete(Layout.vacant(3, 3, 3, 3), each(6, 2))
                .orElseThrow()
                .recoveryCost(COSTS);
    }

    private static LayoutSearch search(Effort effort, int seed) {
        return new LayoutSearch(COSTS, LayoutRule.NONE, effort, new Random(seed));
    }

    private static int[] each(int nodes, int blocks) {
        return IntStream.range(0, nodes).map(_ -> blocks).toArray();
    }
}
