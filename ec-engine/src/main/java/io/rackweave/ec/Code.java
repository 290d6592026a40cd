package io.rackweave.ec;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A systematic linear code. Row i of the generator makes chunk i from the data chunks, which come first.
 *
 * <p>Not every code can decode from any k chunks: ask {@link #solve}.
 *
 * @param localGroups sets of chunks of which each follows from the rest of its set, local parity included
 */
public record Code(Matrix generator, List<List<Integer>> localGroups) {
    /** The field has no more distinct elements to build a Cauchy matrix from. */
    public static final int MAX_CHUNKS = 256;

    public Code {
        if (generator.columns() < 1 || generator.rows() < generator.columns()) {
            throw new IllegalArgumentException("a generator needs a column and a row for each data chunk");
        }
        for (int row = 0; row < generator.columns(); row++) {
            for (int column = 0; column < generator.columns(); column++) {
                if (generator.get(row, column) != (row == column ? 1 : 0)) {
                    throw new IllegalArgumentException("a generator must begin with the identity matrix");
                }
            }
        }
    }

    public Code(Matrix generator) {
        this(generator, List.of());
    }

    /** Reed-Solomon with a Cauchy matrix, so any k chunks suffice. Stored parity depends on this exact matrix. */
    public static Code cauchy(int k, int m) {
        if (k < 1 || m < 0 || m > MAX_CHUNKS - k) {
            throw new IllegalArgumentException(
                    "RS(%d,%d) needs k >= 1, m >= 0 and k + m <= %d".formatted(k, m, MAX_CHUNKS));
        }
        return new Code(Matrix.of(k + m, k, (row, column) -> {
            if (row < k) {
                return row == column ? 1 : 0;
            }
            return Galois.inverse(row ^ column);
        }));
    }

    /**
     * RS(k, m), followed by {@code localParity} chunks for each group of its chunks. A group mends that many of its own
     * chunks alone, and the whole survives any {@code m + localParity}. Stored parity depends on this exact matrix.
     *
     * @param groupOf the group, counted from 0, of each of the k + m chunks
     */
    public static Code locallyRepairable(int k, int m, int localParity, List<Integer> groupOf) {
        Matrix outer = cauchy(k, m).generator();
        int n = k + m;
        int groups = (int) groupOf.stream().distinct().count();
        if (localParity < 1
                || localParity > MAX_CHUNKS - n
                || groupOf.size() != n
                || groupOf.stream().anyMatch(group -> group < 0 || group >= groups)) {
            throw new IllegalArgumentException(
                    "RS(%d,%d) cannot have %d local parity for the groups %s".formatted(k, m, localParity, groupOf));
        }
        Matrix fromOuter = Matrix.of(n + groups * localParity, n, (row, chunk) -> {
            if (row < n) {
                return row == chunk ? 1 : 0;
            }
            return groupOf.get(chunk) == (row - n) / localParity
                    ? localFactor(k, m, chunk, (row - n) % localParity)
                    : 0;
        });
        List<List<Integer>> members = IntStream.range(0, groups)
                .mapToObj(group -> IntStream.range(0, fromOuter.rows())
                        .filter(chunk -> group == (chunk < n ? groupOf.get(chunk) : (chunk - n) / localParity))
                        .boxed()
                        .toList())
                .toList();
        return new Code(fromOuter.times(outer), members);
    }

    /**
     * A plain XOR would repair as cheaply, but might add nothing to the outer parity. With these factors the groups' local
     * parities add up to further checks of the same Reed-Solomon code.
     */
    private static int localFactor(int k, int m, int chunk, int which) {
        int product = chunk ^ (k + m + which);
        for (int parity = k; parity < k + m; parity++) {
            if (parity != chunk) {
                product = Galois.multiply(product, chunk ^ parity);
            }
        }
        return Galois.inverse(product);
    }

    public int dataChunks() {
        return generator.columns();
    }

    public int parityChunks() {
        return chunks() - dataChunks();
    }

    public int chunks() {
        return generator.rows();
    }

    /** The factor by which a data chunk enters a chunk. */
    public int coefficient(int chunk, int dataIndex) {
        return generator.get(chunk, dataIndex);
    }

    /** The rows that make the parity chunks from the data chunks. */
    public Matrix parityRows() {
        return generator.selectRows(IntStream.range(dataChunks(), chunks()).toArray());
    }

    /**
     * The coefficients that make the wanted chunks (rows) from the available ones (columns), or nothing if those do
     * not suffice. Earlier chunks are preferred: one that adds nothing to those before it gets a column of zeros.
     */
    public Optional<Matrix> solve(int[] available, int[] wanted) {
        return generator.selectRows(available).combinationsGiving(generator.selectRows(wanted));
    }
}
