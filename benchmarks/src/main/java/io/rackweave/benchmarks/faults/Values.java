package io.rackweave.benchmarks.faults;

import static io.rackweave.testing.LeanRequest.MINIMUM_PART_BYTES;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.s3.checksum.ChecksumAlgorithm;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Everything that clients have tried to write. No two values are alike, so an ETag names one. Thread-safe. */
final class Values {
    /** The bytes of {@code base}, if there is one, with {@code length} bytes at {@code offset} that follow from the number. */
    record Value(long number, @Nullable Value base, int offset, int length, int size, String etag) {
        static long numberOf(Optional<Value> value) {
            return value.map(Value::number).orElse(Operation.ABSENT);
        }

        byte[] bytes() {
            if (base == null) return ownBytes();
            byte[] bytes = new byte[size];
            writeInto(bytes);
            return bytes;
        }

        private void writeInto(byte[] bytes) {
            if (base != null) base.writeInto(bytes);
            System.arraycopy(ownBytes(), 0, bytes, offset, length);
        }

        byte[] ownBytes() {
            return bytesOf(number, length);
        }

        String quotedEtag() {
            return '"' + etag + '"';
        }
    }

    private static final int KIB = 1 << 10;

    /** Enough that no two are alike by chance. */
    private static final int MINIMUM_BYTES = 16;

    private final AtomicLong numbers = new AtomicLong();
    private final Map<String, Value> byEtag = new ConcurrentHashMap<>();

    /** A value for a PUT. */
    Value next(RandomGenerator random) {
        return add(null, 0, size(random), Values::md5);
    }

    Value nextUpload(RandomGenerator random, int parts) {
        return add(null, 0, (parts - 1) * MINIMUM_PART_BYTES + size(random), bytes -> {
            String digests = parts(bytes, parts).stream().map(Values::md5).collect(Collectors.joining());
            return md5(HexFormat.of().parseHex(digests)) + "-" + parts;
        });
    }

    /** What an append or a PATCH makes of {@code base}. The server derives its ETag in the same way. */
    Value nextEdit(RandomGenerator random, Value base, boolean appends) {
        int length = appends ? size(random) : Math.min(size(random), Math.max(MINIMUM_BYTES, base.size() / 4));
        int offset = appends ? base.size() : random.nextInt(base.size() - length + 1);
        return add(
                base,
                offset,
                length,
                bytes -> md5((base.etag() + ":" + offset + ":" + md5(bytes)).getBytes(UTF_8)) + "-1");
    }

    private Value add(@Nullable Value base, int offset, int length, Function<byte[], String> etagOfOwnBytes) {
        long number = numbers.incrementAndGet();
        int size = Math.max(base == null ? 0 : base.size(), offset + length);
        var value = new Value(number, base, offset, length, size, etagOfOwnBytes.apply(bytesOf(number, length)));
        byEtag.put(value.etag(), value);
        return value;
    }

    /** All but the last have the minimum size. */
    static List<byte[]> parts(byte[] bytes, int count) {
        return IntStream.range(0, count)
                .mapToObj(part -> Arrays.copyOfRange(
                        bytes,
                        part * MINIMUM_PART_BYTES,
                        part == count - 1 ? bytes.length : (part + 1) * MINIMUM_PART_BYTES))
                .toList();
    }

    /** Takes the ETag as a header or a listing has it. */
    Optional<Value> find(String quotedEtag) {
        return Optional.ofNullable(byEtag.get(quotedEtag.replace("&quot;", "").replace("\"", "")));
    }

    /** Mostly slots, some stripes of one row, and a few of several. */
    private static int size(RandomGenerator random) {
        int draw = random.nextInt(1000);
        if (draw < 700) return random.nextInt(MINIMUM_BYTES, 2 * KIB);
        if (draw < 930) return random.nextInt(2 * KIB, 16 * KIB);
        if (draw < 975) return random.nextInt(16 * KIB, 128 * KIB + 1);
        if (draw < 999) return random.nextInt(128 * KIB + 1, 400 * KIB);
        return random.nextInt(1536 * KIB, 4096 * KIB);
    }

    private static byte[] bytesOf(long number, int size) {
        byte[] bytes = new byte[size];
        new SplittableRandom(number).nextBytes(bytes);
        return bytes;
    }

    private static String md5(byte[] bytes) {
        return HexFormat.of().formatHex(ChecksumAlgorithm.MD5.hash(bytes));
    }
}
