package io.rackweave.s3.checksum;

import com.dynatrace.hash4j.hashing.HashSink;
import com.dynatrace.hash4j.hashing.Hashing;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Libraries' hashes as {@link Hasher}s. */
final class Hashers {
    private Hashers() {}

    static Hasher digest(String name) {
        try {
            var digest = MessageDigest.getInstance(name);
            return new Adapter(digest::update, digest::digest);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("This JDK lacks " + name, e);
        }
    }

    static Hasher crc32(java.util.zip.Checksum crc) {
        return new Adapter(crc::update, () -> bigEndian(crc.getValue(), Integer.BYTES));
    }

    static Hasher xxHash3() {
        var stream = Hashing.xxh3_64().hashStream();
        return new Adapter(feeding(stream), () -> bigEndian(stream.getAsLong(), Long.BYTES));
    }

    static Hasher xxHash128() {
        var stream = Hashing.xxh3_128().hashStream();
        return new Adapter(feeding(stream), () -> {
            var hash = stream.get();
            return ByteBuffer.allocate(2 * Long.BYTES)
                    .putLong(hash.getMostSignificantBits())
                    .putLong(hash.getLeastSignificantBits())
                    .array();
        });
    }

    private static Consumer<ByteBuffer> feeding(HashSink stream) {
        var piece = new byte[4096];
        return bytes -> {
            while (bytes.hasRemaining()) {
                int length = Math.min(piece.length, bytes.remaining());
                bytes.get(piece, 0, length);
                stream.putBytes(piece, 0, length);
            }
        };
    }

    static byte[] bigEndian(long value, int length) {
        return Arrays.copyOfRange(
                ByteBuffer.allocate(Long.BYTES).putLong(value).array(), Long.BYTES - length, Long.BYTES);
    }

    private record Adapter(Consumer<ByteBuffer> sink, Supplier<byte[]> result) implements Hasher {
        @Override
        public void update(ByteBuffer bytes) {
            sink.accept(bytes);
        }

        @Override
        public byte[] finish() {
            return result.get();
        }
    }
}
