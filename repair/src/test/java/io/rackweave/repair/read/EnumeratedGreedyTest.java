package io.rackweave.repair.read;

import static io.rackweave.repair.read.EnumeratedGreedy.FAILED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import io.rackweave.repair.read.EnumeratedGreedy.Solution;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EnumeratedGreedyTest {
    /** FastDR's Figure 1: blocks D0 to D3, then C0 to C3, two on each node. */
    private static final Code PAPER_CODE = new Code(Matrix.ofRows(
            new int[] {1, 0, 0, 0},
            new int[] {0, 1, 0, 0},
            new int[] {0, 0, 1, 0},
            new int[] {0, 0, 0, 1},
            new int[] {1, 0, 1, 0},
            new int[] {0, 1, 0, 1},
            new int[] {1, 0, 0, 1},
            new int[] {0, 1, 1, 1}));

    private static final int D0 = 0;
    private static final int D2 = 2;
    private static final int C0 = 4;
    private static final int C1 = 5;
    private static final int C3 = 7;

    private final EnumeratedGreedy paper = new EnumeratedGreedy(PAPER_CODE, 2);

    @Test
    void solvesThePapersWorkedExample() {
        int[] wanted = {D0, D2};
        Solution eg = paper.solve(wanted, new double[] {FAILED, 1 / 38.0, 1 / 113.0, 1 / 109.0}, 2)
                .orElseThrow();
        Solution basic = paper.solve(wanted, new double[] {FAILED, 1 / 38.0, 1 / 113.0, FAILED}, 2)
                .orElseThrow();

        assertThat(eg.blocks().stream()).containsExactly(C0, C1, C3);
        assertThat(eg.time()).isCloseTo(0.0177, within(0.00005));
        assertThat(basic.blocks().stream()).containsExactly(D2, C0);
        assertThat(basic.time()).isCloseTo(0.0263, within(0.00005));
    }

    @Test
    void aWiderSearchFindsEquationsThatTheCheapestNodesLack() {
        double[] costs = {FAILED, 1.2, 1, 1.1};

        assertThat(paper.solve(new int[] {D0}, costs, 2).orElseThrow().time()).isEqualTo(2);
        assertThat(paper.solve(new int[] {D0}, costs, 3).orElseThrow().time()).isEqualTo(1.2);
    }

    @Test
    void everyAnswerDecodesAndIsOptimalForReedSolomon() {
        Code code = Code.cauchy(6, 3);
        EnumeratedGreedy search = new EnumeratedGreedy(code, 1);
        Random random = new Random(1);
        for (int trial = 0; trial < 500; trial++) {
            double[] costs = random.doubles(9, 1, 10).toArray();
            random.ints(random.nextInt(4), 0, 9).forEach(node -> costs[node] = FAILED);
            int first = random.nextInt(6);
            int[] wanted =
                    IntStream.rangeClosed(first, random.nextInt(first, 6)).toArray();

            Solution solution =
                    search.solve(wanted, costs, 6 + random.nextInt(4)).orElseThrow();

            double sixthCheapest = Arrays.stream(costs).sorted().toArray()[5];
            double direct =
                    Arrays.stream(wanted).mapToDouble(i -> costs[i]).max().orElseThrow();
            assertThat(solution.time()).isEqualTo(Math.min(direct, sixthCheapest));
            assertThat(code.solve(solution.blocks().stream().toArray(), wanted)).isPresent();
        }
    }

    @Test
    void answersOnlyForBlocksThatTheSurvivorsGive() {
        double[] costs = {FAILED, 1, FAILED, FAILED};

        assertThat(paper.solve(new int[] {D0, D2}, costs, 3)).isEmpty();
        assertThat(paper.solve(new int[] {D2}, costs, 3).orElseThrow().blocks().stream())
                .containsExactly(D2);
    }

    @Test
    void looksPastTheCheapestNodesWhenTheyDoNotSuffice() {
        Code firstChunkCopied =
                new Code(Matrix.ofRows(new int[] {1, 0}, new int[] {0, 1}, new int[] {1, 0}, new int[] {1, 1}));

        Solution solution = new EnumeratedGreedy(firstChunkCopied, 1)
                .solve(new int[] {1}, new double[] {1, FAILED, 2, 9}, 2)
                .orElseThrow();

        assertThat(solution.blocks().stream()).containsExactly(0, 3);
    }

    @Test
    void refusesBlocksThatDoNotFillNodes() {
        assertThatIllegalArgumentException().isThrownBy(() -> new EnumeratedGreedy(PAPER_CODE, 3));
    }
}
