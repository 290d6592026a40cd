package io.rackweave.s3.checksum;

/** Arithmetic modulo a CRC's polynomial. Values are bit-reflected: the top bit of the width stands for 1. */
record CrcPolynomial(long reflected, int width) {
    static final CrcPolynomial IEEE = new CrcPolynomial(0xEDB88320L, 32);
    static final CrcPolynomial CASTAGNOLI = new CrcPolynomial(0x82F63B78L, 32);
    static final CrcPolynomial NVME = new CrcPolynomial(0x9A6C9329AC4BC9B5L, 64);

    /** Multiplying a CRC by this moves it past so many zero bytes. */
    long shiftBy(long bytes) {
        long result = one();
        long square = one() >>> Byte.SIZE;
        for (long rest = bytes; rest != 0; rest >>>= 1) {
            if ((rest & 1) != 0) result = multiply(result, square);
            square = multiply(square, square);
        }
        return result;
    }

    long multiply(long a, long b) {
        long product = 0;
        long term = b;
        for (long bit = one(); bit != 0; bit >>>= 1) {
            if ((a & bit) != 0) product ^= term;
            term = (term >>> 1) ^ (-(term & 1) & reflected);
        }
        return product;
    }

    private long one() {
        return 1L << (width - 1);
    }
}
