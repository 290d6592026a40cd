package io.rackweave.benchmarks.reads;

import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Cauchy Reed-Solomon over GF(2^w) as a matrix of bits, for w of 3 or 4. As in FastDR's Figure 1, the first parity is
 * a plain XOR, and the others are scaled to have few ones.
 */
record BitMatrixCode(int k, int m, int w) {
    Code code() {
        int[][] parity = m == 2 ? sparsestTwoRows() : scaledCauchy();
        return new Code(Matrix.of((k + m) * w, k * w, (row, column) -> {
            if (row < k * w) {
                return row == column ? 1 : 0;
            }
            return (multiply(parity[row / w - k][column / w], 1 << (column % w)) >> (row % w)) & 1;
        }));
    }

    @Override
    public String toString() {
        return "CRS(%d,%d,%d)".formatted(k, m, w);
    }

    /** Under a row of ones, any distinct non-zero elements make an MDS code. */
    private int[][] sparsestTwoRows() {
        int[] ones = new int[k];
        Arrays.fill(ones, 1);
        int[] sparsest = IntStream.range(1, 1 << w)
                .boxed()
                .sorted(Comparator.comparingInt(this::ones))
                .limit(k)
                .mapToInt(Integer::intValue)
                .toArray();
        return new int[][] {ones, sparsest};
    }

    private int[][] scaledCauchy() {
        int[][] rows = new int[m][];
        Arrays.setAll(rows, i -> {
            int[] row = IntStream.range(m, m + k).map(y -> divide(y, i ^ y)).toArray();
            return Arrays.stream(row)
                    .mapToObj(by -> Arrays.stream(row).map(e -> divide(e, by)).toArray())
                    .min(Comparator.comparingInt(
                            scaled -> Arrays.stream(scaled).map(this::ones).sum()))
                    .orElseThrow();
        });
        return rows;
    }

    private int ones(int element) {
        return IntStream.range(0, w)
                .map(bit -> Integer.bitCount(multiply(element, 1 << bit)))
                .sum();
    }

    /** Modulo x^w + x + 1, which is irreducible for these w. */
    private int multiply(int a, int b) {
        int product = 0;
        for (int bit = w - 1; bit >= 0; bit--) {
            product <<= 1;
            product ^= (product >> w) == 0 ? 0 : (1 << w) | 3;
            product ^= ((b >> bit) & 1) == 0 ? 0 : a;
        }
        return product;
    }

    private int divide(int a, int b) {
        return IntStream.range(0, 1 << w)
                .filter(quotient -> multiply(quotient, b) == a)
                .findFirst()
                .orElseThrow();
    }
}
