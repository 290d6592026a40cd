package io.rackweave.ec;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;

/** Encodes and decodes one code on one kernel. Thread-safe: keep one for each code in use. */
public final class Codec {
    static final int CACHED_DECODERS = 128;

    private record Pattern(List<Integer> available, List<Integer> wanted) {}

    private final Code code;
    private final Kernel kernel;
    private final Transform encoder;
    private final LinkedHashMap<Pattern, Transform> decoders = new LinkedHashMap<>(16, 0.75f, true);

    public Codec(Code code, Kernel kernel) {
        this.code = code;
        this.kernel = kernel;
        this.encoder = kernel.prepare(code.parityRows());
    }

    public Code code() {
        return code;
    }

    public void encode(MemorySegment[] data, MemorySegment[] parity, int length) {
        encoder.apply(data, parity, length);
    }

    /**
     * Makes the wanted chunks from the available ones. Inputs and outputs are in the order of the two index arrays.
     *
     * @throws IllegalArgumentException if the available chunks do not suffice
     */
    public void decode(int[] available, MemorySegment[] inputs, int[] wanted, MemorySegment[] outputs, int length) {
        decoder(available, wanted)
                .orElseThrow(() -> new IllegalArgumentException("chunks %s cannot be made from chunks %s"
                        .formatted(Arrays.toString(wanted), Arrays.toString(available))))
                .apply(inputs, outputs, length);
    }

    /** The transform from the available chunks to the wanted ones, or nothing if they do not suffice. */
    public Optional<Transform> decoder(int[] available, int[] wanted) {
        var pattern = new Pattern(
                Arrays.stream(available).boxed().toList(),
                Arrays.stream(wanted).boxed().toList());
        synchronized (decoders) {
            Transform cached = decoders.get(pattern);
            if (cached != null) {
                return Optional.of(cached);
            }
        }
        Optional<Transform> decoder = code.solve(available, wanted).map(kernel::prepare);
        decoder.ifPresent(transform -> remember(pattern, transform));
        return decoder;
    }

    private void remember(Pattern pattern, Transform transform) {
        synchronized (decoders) {
            decoders.put(pattern, transform);
            if (decoders.size() > CACHED_DECODERS) {
                decoders.pollFirstEntry();
            }
        }
    }
}
