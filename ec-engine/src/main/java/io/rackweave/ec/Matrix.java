package io.rackweave.ec;

import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntBinaryOperator;
import org.jspecify.annotations.Nullable;

/** An immutable matrix over GF(2^8). Applied to buffers, it has a row per output and a column per input. */
public final class Matrix {
    private final int rows;
    private final int columns;
    private final byte[] elements;

    private Matrix(int rows, int columns, byte[] elements) {
        this.rows = rows;
        this.columns = columns;
        this.elements = elements;
    }

    /** The matrix whose element at (row, column) the function gives. */
    public static Matrix of(int rows, int columns, IntBinaryOperator element) {
        if (rows < 0 || columns < 0) {
            throw new IllegalArgumentException("a matrix cannot be " + rows + " by " + columns);
        }
        byte[] elements = new byte[Math.multiplyExact(rows, columns)];
        for (int i = 0; i < elements.length; i++) {
            elements[i] = (byte) Galois.requireElement(element.applyAsInt(i / columns, i % columns));
        }
        return new Matrix(rows, columns, elements);
    }

    public static Matrix ofRows(int[]... rows) {
        int columns = rows.length == 0 ? 0 : rows[0].length;
        if (Arrays.stream(rows).anyMatch(row -> row.length != columns)) {
            throw new IllegalArgumentException("the rows differ in length");
        }
        return of(rows.length, columns, (row, column) -> rows[row][column]);
    }

    public int rows() {
        return rows;
    }

    public int columns() {
        return columns;
    }

    public int get(int row, int column) {
        return elements[Objects.checkIndex(row, rows) * columns + Objects.checkIndex(column, columns)] & 0xff;
    }

    public int[] row(int row) {
        int[] values = new int[columns];
        Arrays.setAll(values, column -> get(row, column));
        return values;
    }

    public Matrix selectRows(int... selected) {
        return of(selected.length, columns, (row, column) -> get(selected[row], column));
    }

    public Matrix times(Matrix right) {
        if (columns != right.rows) {
            throw new IllegalArgumentException(columns + " columns cannot be multiplied by " + right.rows + " rows");
        }
        return of(rows, right.columns, (row, column) -> {
            int sum = 0;
            for (int i = 0; i < columns; i++) {
                sum ^= Galois.multiply(get(row, i), right.get(i, column));
            }
            return sum;
        });
    }

    /**
     * Finds X with {@code X.times(this)} equal to the targets, if there is one. A row of this matrix that is a
     * combination of earlier rows gets only zero coefficients.
     */
    Optional<Matrix> combinationsGiving(Matrix targets) {
        // Each working row is followed by the combination of original rows that it equals.
        int[][] pivots = new int[columns][];
        for (int row = 0; row < rows; row++) {
            int[] working = Arrays.copyOf(row(row), columns + rows);
            working[columns + row] = 1;
            int leading = reduce(working, pivots);
            if (leading < columns) {
                int scale = Galois.inverse(working[leading]);
                Arrays.setAll(working, i -> Galois.multiply(working[i], scale));
                pivots[leading] = working;
            }
        }
        int[][] solved = new int[targets.rows][];
        for (int row = 0; row < targets.rows; row++) {
            solved[row] = Arrays.copyOf(targets.row(row), columns + rows);
            if (reduce(solved[row], pivots) < columns) {
                return Optional.empty();
            }
        }
        return Optional.of(of(targets.rows, rows, (row, column) -> solved[row][columns + column]));
    }

    /** Clears columns from the left, and returns the first that no pivot can clear, or the number of columns. */
    private int reduce(int[] working, int[][] pivots) {
        for (int column = 0; column < columns; column++) {
            int factor = working[column];
            if (factor == 0) {
                continue;
            }
            int[] pivot = pivots[column];
            if (pivot == null) {
                return column;
            }
            for (int i = column; i < working.length; i++) {
                working[i] ^= Galois.multiply(factor, pivot[i]);
            }
        }
        return columns;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Matrix that
                && rows == that.rows
                && columns == that.columns
                && Arrays.equals(elements, that.elements);
    }

    @Override
    public int hashCode() {
        return 31 * Arrays.hashCode(elements) + columns;
    }

    @Override
    public String toString() {
        int[][] values = new int[rows][];
        Arrays.setAll(values, this::row);
        return Arrays.deepToString(values);
    }
}
