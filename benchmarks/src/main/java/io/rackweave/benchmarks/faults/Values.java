package io.rackweave.benchmarks.faults;

import io.rackweave.s3.checksum.ChecksumAlgorithm;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.random.RandomGenerator;

/** Everything that clients have tried to write. No two values are alike, so an ETag names one write. Thread-safe. */
final class Values {
    /** Its bytes follow from its number. */
    record Value(long number, int size, String etag) {
        byte[] bytes() {
            return bytesOf(number, size);
        }
    }

    private static final int KIB = 1 << 10;

    private final AtomicLong numbers = new AtomicLong();
    private final Map<String, Value> byEtag = new ConcurrentHashMap<>();

    /** A value for a PUT, or for an upload of one part. */
    Value next(RandomGenerator random, boolean multipart) {
        long number = numbers.incrementAndGet();
        int size = size(random);
        byte[] digest = md5(bytesOf(number, size));
        String etag = multipart
                ? HexFormat.of().formatHex(md5(digest)) + "-1"
                : HexFormat.of().formatHex(digest);
        var value = new Value(number, size, etag);
        byEtag.put(etag, value);
        return value;
    }

    /** Takes the ETag as a header or a listing has it. */
    Optional<Value> find(String quotedEtag) {
        return Optional.ofNullable(byEtag.get(quotedEtag.replace("&quot;", "").replace("\"", "")));
    }

    /** Mostly slots, some stripes of one row, and a few of several. */
    private static int size(RandomGenerator random) {
        int draw = random.nextInt(1000);
        if (draw < 700) return random.nextInt(16, 2 * KIB);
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

    private static byte[] md5(byte[] bytes) {
        return ChecksumAlgorithm.MD5.hash(bytes);
    }
}
