package io.rackweave.ec;

import static io.rackweave.ec.Galois.multiply;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.Test;

class GaloisTest {
    @Test
    void productsMatchPolynomialMultiplication() {
        for (int a = 0; a < 256; a++) {
            for (int b = 0; b < 256; b++) {
                int product = 0;
                for (int bit = 7; bit >= 0; bit--) {
                    product = (product << 1) ^ (product >= 0x80 ? 0x11d : 0) ^ ((b >> bit & 1) * a);
                }
                assertEquals(product, multiply(a, b));
            }
        }
    }

    @Test
    void multiplicationCommutesAssociatesAndDistributes() {
        for (int a = 0; a < 256; a++) {
            for (int b = 0; b < 256; b++) {
                assertEquals(multiply(a, b), multiply(b, a));
                for (int c = 0; c < 256; c++) {
                    assertEquals(multiply(multiply(a, b), c), multiply(a, multiply(b, c)));
                    assertEquals(multiply(a, b) ^ multiply(a, c), multiply(a, b ^ c));
                }
            }
        }
    }

    @Test
    void everyElementButZeroHasAnInverse() {
        for (int a = 1; a < 256; a++) {
            assertEquals(1, multiply(a, Galois.inverse(a)));
            assertEquals(77, Galois.divide(multiply(77, a), a));
        }
        assertThrows(ArithmeticException.class, () -> Galois.inverse(0));
    }
}
