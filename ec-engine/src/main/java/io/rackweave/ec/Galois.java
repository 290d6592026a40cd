package io.rackweave.ec;

/** GF(2^8) over the polynomial 0x11d. Elements are ints from 0 to 255, and addition is XOR. */
public final class Galois {
    private static final int POLYNOMIAL = 0x11d;
    private static final int ORDER = 255;

    // Two periods long, so that a sum of two logarithms needs no reduction.
    private static final int[] POWERS = new int[2 * ORDER];
    private static final int[] LOGARITHMS = new int[ORDER + 1];

    static {
        int power = 1;
        for (int exponent = 0; exponent < ORDER; exponent++) {
            POWERS[exponent] = power;
            POWERS[exponent + ORDER] = power;
            LOGARITHMS[power] = exponent;
            power = power < 0x80 ? power << 1 : (power << 1) ^ POLYNOMIAL;
        }
    }

    private Galois() {}

    public static int multiply(int a, int b) {
        return a == 0 || b == 0 ? 0 : POWERS[LOGARITHMS[a] + LOGARITHMS[b]];
    }

    public static int inverse(int a) {
        if (a == 0) {
            throw new ArithmeticException("zero has no inverse");
        }
        return POWERS[ORDER - LOGARITHMS[a]];
    }

    public static int divide(int a, int b) {
        return multiply(a, inverse(b));
    }

    static int requireElement(int value) {
        if (value < 0 || value > ORDER) {
            throw new IllegalArgumentException(value + " is not an element of GF(2^8)");
        }
        return value;
    }
}
