package io.rackweave.ec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

class CodecTest {
    private static final int LENGTH = 150;
    private final Random random = new Random(2);

    @ParameterizedTest
    @CsvFileSource(resources = "/isa-l-parity.csv")
    void parityMatchesIsaL(int k, int m, int row, String expected) {
        MemorySegment[] data = Segments.random(random, k, LENGTH);
        for (int j = 0; j < k; j++) {
            for (int i = 0; i < LENGTH; i++) {
                data[j].set(JAVA_BYTE, i, (byte) (7 * i * i + 37 * j + i * j + 11));
            }
        }
        for (Kernel kernel : List.of(Kernel.scalar(), Kernel.best())) {
            MemorySegment[] parity = Segments.random(random, m, LENGTH);
            new Codec(Code.cauchy(k, m), kernel).encode(data, parity, LENGTH);
            assertThat(HexFormat.of().formatHex(parity[row].toArray(JAVA_BYTE))).isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @CsvSource({"1,0", "3,0", "1,2", "2,1", "3,3", "4,2", "6,3", "8,4", "10,4", "12,4"})
    void everyErasurePatternDecodes(int k, int m) {
        var codec = new Codec(Code.cauchy(k, m), Kernel.best());
        MemorySegment[] chunks = Segments.random(random, k + m, LENGTH);
        codec.encode(Arrays.copyOf(chunks, k), Arrays.copyOfRange(chunks, k, k + m), LENGTH);
        IntStream.range(0, 1 << (k + m))
                .filter(mask -> Integer.bitCount(mask) <= m)
                .forEach(mask -> {
                    int[] lost = IntStream.range(0, k + m)
                            .filter(i -> (mask >> i & 1) == 1)
                            .toArray();
                    int[] left = IntStream.range(0, k + m)
                            .filter(i -> (mask >> i & 1) == 0)
                            .toArray();
                    MemorySegment[] rebuilt = Segments.random(random, lost.length, LENGTH);
                    codec.decode(left, select(chunks, left), lost, rebuilt, LENGTH);
                    Segments.assertSame(rebuilt, select(chunks, lost));
                });
    }

    @Test
    void decodingFromTooFewChunksIsRefused() {
        var codec = new Codec(Code.cauchy(2, 1), Kernel.best());
        MemorySegment[] one = Segments.random(random, 1, 1);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> codec.decode(new int[] {2}, one, new int[] {0}, one, 1))
                .withMessage("chunks [0] cannot be made from chunks [2]");
    }

    @Test
    void decodersAreCachedWithinABound() {
        var codec = new Codec(Code.cauchy(1, 200), Kernel.scalar());
        int[] wanted = {0};
        Transform first = codec.decoder(new int[] {0}, wanted).orElseThrow();
        assertThat(codec.decoder(new int[] {0}, wanted)).containsSame(first);
        for (int i = 1; i <= Codec.CACHED_DECODERS; i++) {
            assertThat(codec.decoder(new int[] {i}, wanted)).isPresent();
        }
        assertThat(codec.decoder(new int[] {0}, wanted).orElseThrow()).isNotSameAs(first);
    }

    private static MemorySegment[] select(MemorySegment[] chunks, int[] indexes) {
        return Arrays.stream(indexes).mapToObj(i -> chunks[i]).toArray(MemorySegment[]::new);
    }
}
