package io.rackweave.ec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CodeTest {
    /** Two groups of two data chunks, a local parity for each, and one global parity. */
    private static final Code LOCAL = new Code(Matrix.ofRows(new int[][] {
        {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {1, 1, 0, 0}, {0, 0, 1, 1}, {1, 2, 4, 8}
    }));

    @Test
    void anyKChunksOfEveryCodeUpTo32GiveTheRest() {
        var random = new Random(1);
        for (int n = 1; n <= 32; n++) {
            for (int k = 1; k <= n; k++) {
                Code code = Code.cauchy(k, n - k);
                List<Integer> order = IntStream.range(0, n).boxed().collect(Collectors.toList());
                Collections.shuffle(order, random);
                int[] available = order.stream().limit(k).mapToInt(i -> i).toArray();
                Matrix solved =
                        code.solve(available, IntStream.range(0, n).toArray()).orElseThrow();
                assertThat(solved.times(code.generator().selectRows(available))).isEqualTo(code.generator());
            }
        }
    }

    @Test
    void tooFewChunksDoNotSuffice() {
        assertThat(Code.cauchy(3, 2).solve(new int[] {0, 4}, new int[] {1})).isEmpty();
        assertThat(Code.cauchy(3, 2).solve(new int[] {0, 4, 4}, new int[] {1})).isEmpty();
        assertThat(Code.cauchy(3, 2).solve(new int[] {}, new int[] {1})).isEmpty();
    }

    @Test
    void surplusChunksAtTheEndAreLeftUnused() {
        Matrix solved =
                Code.cauchy(2, 3).solve(new int[] {4, 1, 2, 3}, new int[] {0}).orElseThrow();
        assertThat(solved.row(0)).endsWith(0, 0);
    }

    @Test
    void aLocalGroupRepairsFromFewerThanKChunks() {
        assertThat(LOCAL.solve(new int[] {1, 4}, new int[] {0})).contains(Matrix.ofRows(new int[] {1, 1}));
    }

    @Test
    void kDependentChunksDoNotSuffice() {
        assertThat(LOCAL.solve(new int[] {0, 1, 4, 5}, new int[] {2})).isEmpty();
    }

    @Test
    void impossibleCodesAreRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> Code.cauchy(0, 1));
        assertThatIllegalArgumentException().isThrownBy(() -> Code.cauchy(1, -1));
        assertThatIllegalArgumentException().isThrownBy(() -> Code.cauchy(250, 7));
        assertThatIllegalArgumentException().isThrownBy(() -> new Code(Matrix.ofRows(new int[] {2})));
    }
}
