package io.rackweave.testing;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** Object content of any size that takes no memory: every byte follows from the seed and its offset. */
public record SeededBytes(long seed, long size) {
    public InputStream open() {
        return new Source();
    }

    public RequestBody body() {
        return RequestBody.fromContentProvider(this::open, size, "application/octet-stream");
    }

    public void put(S3Client s3, String bucket, String key) {
        s3.putObject(request -> request.bucket(bucket).key(key), body());
    }

    /** Reads the object, and throws unless it is exactly these bytes. */
    public void verify(S3Client s3, String bucket, String key) {
        try (InputStream actual = s3.getObject(request -> request.bucket(bucket).key(key));
                InputStream expected = open()) {
            byte[] want = new byte[1 << 16];
            byte[] got = new byte[want.length];
            for (long offset = 0; offset <= size; offset += want.length) {
                int differs = Arrays.mismatch(
                        want,
                        0,
                        expected.readNBytes(want, 0, want.length),
                        got,
                        0,
                        actual.readNBytes(got, 0, got.length));
                if (differs >= 0) throw new IllegalStateException(key + " differs at byte " + (offset + differs));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private final class Source extends InputStream {
        private final SplittableRandom random = new SplittableRandom(seed);
        private final ByteBuffer block = ByteBuffer.allocate(8192).limit(0);
        private long left = size;

        @Override
        public int read() {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            if (length == 0) return 0;
            if (left == 0) return -1;
            if (!block.hasRemaining()) {
                block.clear();
                while (block.hasRemaining()) block.putLong(random.nextLong());
                block.flip();
            }
            int count = (int) Math.min(left, Math.min(length, block.remaining()));
            block.get(into, offset, count);
            left -= count;
            return count;
        }
    }
}
