package io.rackweave.ec;

import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A systematic linear code. Row i of the generator makes chunk i from the data chunks, which come first.
 *
 * <p>Not every code can decode from any k chunks: ask {@link #solve}.
 */
public record Code(Matrix generator) {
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
