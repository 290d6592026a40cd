package io.rackweave.benchmarks.reads;

import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The fastest degraded read of a bit-matrix code with one dead data node, over every XOR equation of every block. */
final class ExhaustiveSearch {
    private final int w;
    /** For each data block, every set of surviving blocks whose XOR it is. */
    private final long[][] equations;

    ExhaustiveSearch(BitMatrixCode shape, int failed) {
        w = shape.w();
        Code code = shape.code();
        int[] basis = IntStream.range(0, (shape.k() + 1) * w)
                .filter(block -> block / w != failed)
                .toArray();
        Matrix solved =
                code.solve(basis, IntStream.range(0, code.chunks()).toArray()).orElseThrow();
        // Any two equations of a block differ by a set whose XOR is zero. The further parity blocks span those sets.
        long[] zeros = {0};
        for (int block = (shape.k() + 1) * w; block < code.chunks(); block++) {
            long zero = blocksOf(solved.row(block), basis) | (1L << block);
            int half = zeros.length;
            zeros = Arrays.copyOf(zeros, 2 * half);
            for (int i = 0; i < half; i++) {
                zeros[half + i] = zeros[i] ^ zero;
            }
        }
        equations = new long[code.dataChunks()][];
        for (int block = 0; block < equations.length; block++) {
            long first = blocksOf(solved.row(block), basis);
            equations[block] = Arrays.stream(zeros).map(zero -> first ^ zero).toArray();
        }
    }

    private static long blocksOf(int[] coefficients, int[] basis) {
        long blocks = 0;
        for (int i = 0; i < basis.length; i++) {
            blocks |= (long) coefficients[i] << basis[i];
        }
        return blocks;
    }

    double fastest(int[] wanted, double[] costs) {
        return fastest(wanted, 0, 0, costs, Double.POSITIVE_INFINITY);
    }

    private double fastest(int[] wanted, int next, long read, double[] costs, double bound) {
        double time = time(read, costs);
        if (time >= bound || next == wanted.length) {
            return Math.min(time, bound);
        }
        double best = bound;
        for (long equation : equations[wanted[next]]) {
            best = fastest(wanted, next + 1, read | equation, costs, best);
        }
        return best;
    }

    private double time(long read, double[] costs) {
        double slowest = 0;
        for (int node = 0; node < costs.length; node++) {
            int blocks = Long.bitCount((read >>> (node * w)) & ((1 << w) - 1));
            slowest = blocks == 0 ? slowest : Math.max(slowest, blocks * costs[node]);
        }
        return slowest;
    }
}
