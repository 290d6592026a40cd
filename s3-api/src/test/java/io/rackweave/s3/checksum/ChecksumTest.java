package io.rackweave.s3.checksum;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ChecksumTest {
    /** The CRCs' catalogued check values, and xxHash's reference values. */
    @ParameterizedTest
    @CsvSource({
        "CRC32, 123456789, cbf43926",
        "CRC32C, 123456789, e3069283",
        "CRC64NVME, 123456789, ae8b14860a799888",
        "XXHASH64, '', ef46db3751d8e999",
        "XXHASH64, Nobody inspects the spammish repetition, fbcea83c8a378bf1",
        "XXHASH3, '', 2d06800538d394c2",
        "XXHASH128, '', 99aa06d3014798d86001c324468d497f"
    })
    void knownValues(ChecksumAlgorithm algorithm, String text, String expected) {
        assertThat(HexFormat.of().formatHex(algorithm.hash(text.getBytes(UTF_8))))
                .isEqualTo(expected);
    }

    @Test
    void crc64AgreesWithItsBitwiseDefinitionAtAnyLengthAndSplit() {
        byte[] bytes = random(100_000);
        var splits = new Random(1);
        long crc = -1;
        for (int length = 1; length <= bytes.length; length++) {
            crc ^= bytes[length - 1] & 255;
            for (int bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ ((crc & 1) * Long.reverse(0xAD93D23594C93659L));
            // Densely where the method changes or a batch ends, and sparsely in between.
            if (length > 100 && (length + 20) % 4096 > 40 && length % 997 != 0) continue;
            for (int longestPiece : new int[] {20, 9000, Integer.MAX_VALUE}) {
                var hasher = ChecksumAlgorithm.CRC64NVME.newHasher();
                int at = 0;
                while (at < length) {
                    int piece = Math.min(length - at, splits.nextInt(longestPiece));
                    hasher.update(ByteBuffer.wrap(bytes, at, piece));
                    at += piece;
                }
                assertThat(ByteBuffer.wrap(hasher.finish()).getLong())
                        .as("%d bytes", length)
                        .isEqualTo(~crc);
            }
        }
    }

    @ParameterizedTest
    @EnumSource(ChecksumAlgorithm.class)
    void howTheBytesAreSplitMakesNoDifference(ChecksumAlgorithm algorithm) {
        byte[] bytes = random(20_000);
        var hasher = algorithm.newHasher();
        hasher.update(Unpooled.wrappedBuffer(bytes, 0, 13));
        hasher.update(Unpooled.wrappedBuffer(ByteBuffer.wrap(bytes, 13, 100), ByteBuffer.wrap(bytes, 113, 19_887)));
        assertThat(hasher.finish()).hasSize(algorithm.length()).isEqualTo(algorithm.hash(bytes));
    }

    @ParameterizedTest
    @EnumSource(names = {"CRC32", "CRC32C", "CRC64NVME"})
    void theCrcsOfPartsJoinIntoThatOfTheWhole(ChecksumAlgorithm algorithm) {
        byte[] bytes = random(70_001);
        for (int split : new int[] {0, 1, 4096, bytes.length}) {
            var first = Checksum.of(algorithm, algorithm.hash(Arrays.copyOf(bytes, split)));
            var second = Checksum.of(algorithm, algorithm.hash(Arrays.copyOfRange(bytes, split, bytes.length)));
            assertThat(first.followedBy(second, bytes.length - split))
                    .isEqualTo(Checksum.of(algorithm, algorithm.hash(bytes)));
        }
    }

    private static byte[] random(int length) {
        var bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }
}
