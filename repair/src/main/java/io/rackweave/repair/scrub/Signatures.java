package io.rackweave.repair.scrub;

import io.rackweave.ec.Code;
import io.rackweave.ec.Galois;
import io.rackweave.ec.Kernel;
import io.rackweave.ec.Matrix;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Checks parity without moving chunks. Each holder folds its bytes into a short sum with the same random factors.
 * The code is linear, so if the chunks fit together, so do the sums.
 */
final class Signatures {
    static final int BYTES = 32;

    /** Folding goes by way of a block this long, on which the kernel is fast. */
    static final int BLOCK_BYTES = 4096;

    /** The signature of one range of one chunk. */
    static final class Fold implements AutoCloseable {
        private final Kernel kernel;
        // This generator's sequence is specified, so every node draws the same factors.
        private final Random factors;
        private final Arena arena = Arena.ofConfined();
        private final MemorySegment sum = arena.allocate(BLOCK_BYTES);

        Fold(Kernel kernel, long seed) {
            this.kernel = kernel;
            this.factors = new Random(seed);
        }

        /** All but the last piece must be whole blocks. */
        void add(MemorySegment piece) {
            fold(piece, sum);
        }

        byte[] signature() {
            MemorySegment signature = arena.allocate(BYTES);
            fold(sum, signature);
            return signature.toArray(ValueLayout.JAVA_BYTE);
        }

        private void fold(MemorySegment input, MemorySegment into) {
            for (long at = 0; at < input.byteSize(); at += into.byteSize()) {
                int length = (int) Math.min(into.byteSize(), input.byteSize() - at);
                // A factor of zero would hide its block.
                kernel.multiplyAccumulate(1 + factors.nextInt(255), input.asSlice(at), into, length);
            }
        }

        @Override
        public void close() {
            arena.close();
        }
    }

    private Signatures() {}

    /** Whether each signature, given by chunk, is what the others make it. */
    static boolean fit(Code code, SortedMap<Integer, byte[]> signatures) {
        int[] chunks = signatures.keySet().stream().mapToInt(Integer::intValue).toArray();
        List<byte[]> values = List.copyOf(signatures.values());
        // Earlier chunks are preferred, so each surplus one is expressed by those before it.
        Matrix relations = code.solve(chunks, chunks).orElseThrow();
        for (int row = 0; row < chunks.length; row++) {
            byte[] expected = new byte[BYTES];
            for (int column = 0; column < chunks.length; column++) {
                for (int at = 0; at < BYTES; at++) {
                    expected[at] ^= (byte) Galois.multiply(relations.get(row, column), values.get(column)[at] & 0xff);
                }
            }
            if (!Arrays.equals(expected, values.get(row))) {
                return false;
            }
        }
        return true;
    }

    /** The chunks of which each alone could explain a misfit. With two chunks to spare, that is at most one. */
    static List<Integer> suspects(Code code, SortedMap<Integer, byte[]> signatures) {
        return signatures.keySet().stream()
                .filter(chunk -> {
                    SortedMap<Integer, byte[]> others = new TreeMap<>(signatures);
                    others.remove(chunk);
                    return fit(code, others);
                })
                .toList();
    }
}
