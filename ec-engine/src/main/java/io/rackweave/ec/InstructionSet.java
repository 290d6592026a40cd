package io.rackweave.ec;

/** The variants of the native kernel, the preferred one first. */
enum InstructionSet {
    GFNI_AVX512("gfni-avx512", true, true),
    GFNI_AVX2("gfni-avx2", true, false),
    AVX512("avx512", false, true),
    AVX2("avx2", false, false);

    final String kernelName;
    final boolean gfni;
    final boolean wide;

    InstructionSet(String kernelName, boolean gfni, boolean wide) {
        this.kernelName = kernelName;
        this.gfni = gfni;
        this.wide = wide;
    }

    boolean runsOn(CpuFeatures cpu) {
        return (wide ? cpu.avx512() : cpu.avx2()) && (!gfni || cpu.gfni());
    }

    int vectorBytes() {
        return wide ? 64 : 32;
    }

    /** The loops take whole multiples of this many bytes: two vectors, which share each table load. */
    int stepBytes() {
        return 2 * vectorBytes();
    }

    int tableBytes() {
        return gfni ? 8 : 32;
    }

    /** What the loops need in order to multiply by a coefficient. */
    byte[] table(int coefficient) {
        byte[] table = new byte[tableBytes()];
        if (gfni) {
            // GFNI's own product has another polynomial. But a product is linear in the bits, so it is an 8-by-8
            // matrix: byte 7 - i holds the input bits that sum to output bit i.
            for (int in = 0; in < 8; in++) {
                int product = Galois.multiply(coefficient, 1 << in);
                for (int out = 0; out < 8; out++) {
                    table[7 - out] |= (byte) (((product >> out) & 1) << in);
                }
            }
        } else {
            for (int nibble = 0; nibble < 16; nibble++) {
                table[nibble] = (byte) Galois.multiply(coefficient, nibble);
                table[16 + nibble] = (byte) Galois.multiply(coefficient, nibble << 4);
            }
        }
        return table;
    }
}
