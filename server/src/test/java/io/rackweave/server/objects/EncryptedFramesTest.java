package io.rackweave.server.objects;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.metadata.proto.Encrypted;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.server.keys.FrameCipher;
import io.rackweave.server.keys.Key256;
import io.rackweave.stripes.ByteFeed;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Random;
import java.util.stream.IntStream;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EncryptedFramesTest {
    private static final int FRAME = FrameCipher.PLAIN_BYTES;

    private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    private final Random random = new Random(1);
    private final Ciphers ciphers = new Ciphers(null, allocator, random);
    private final byte[] secret = randomBytes(32);

    /** One write's stored bytes, with what the catalog would hold for them. */
    private record Stored(ByteBuf bytes, Encrypted encrypted) {}

    @AfterEach
    void noBufferHasLeaked() {
        assertThat(allocator.metric().usedDirectMemory()).isZero();
    }

    private byte[] randomBytes(int count) {
        byte[] bytes = new byte[count];
        random.nextBytes(bytes);
        return bytes;
    }

    /** In pieces of every size, as sockets and disks give them. */
    private ByteSource piecesOf(ByteBuf bytes) {
        int length = bytes.readableBytes();
        return new ByteSource() {
            @Override
            public long length() {
                return length;
            }

            @Override
            public ByteBuf next() {
                int size = Math.min(bytes.readableBytes(), 1 + random.nextInt(1 << random.nextInt(17)));
                return size == 0 ? null : allocator.directBuffer(size).writeBytes(bytes, size);
            }

            @Override
            public void close() {}
        };
    }

    private static ByteBuf drain(ByteFeed.Supply supply) throws IOException {
        ByteBuf all = Unpooled.buffer();
        for (ByteBuf piece = supply.next(); piece != null; piece = supply.next()) {
            all.writeBytes(piece);
            piece.release();
        }
        return all;
    }

    private Stored encrypt(byte[] plain) throws IOException {
        var payload = ciphers.encrypting(
                new CopiedPayload(piecesOf(Unpooled.wrappedBuffer(plain)), "", null),
                new ContentKey.Customer(new SecretKeySpec(secret, "AES")));
        ByteBuf bytes = drain(payload::next);
        assertThat((long) bytes.readableBytes()).isEqualTo(payload.length());
        NewContent content = payload.inPlaintext(
                NewContent.newBuilder().setSize(payload.length()).build());
        assertThat(content.getSize()).isEqualTo(plain.length);
        return new Stored(bytes, content.getEncrypted());
    }

    private byte[] decrypt(byte[] key, Stored stored, int offset, int length) throws IOException {
        var range = new DecryptedRange(
                new Key256(key),
                stored.encrypted,
                offset,
                length,
                (from, count) -> {
                    assertThat(count).as("bytes read").isLessThan(length + 3L * FrameCipher.STORED_BYTES);
                    return new ContentReader.ExtentRead(
                            0, piecesOf(stored.bytes.slice((int) from, (int) count))::next, () -> {});
                },
                allocator);
        try {
            return ByteBufUtil.getBytes(drain(range));
        } finally {
            range.close();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, FRAME - 1, FRAME, FRAME + 1, 2 * FRAME, 16 * FRAME, 16 * FRAME + 1, 600_000})
    void everyRangeComesBack(int size) throws IOException {
        byte[] plain = randomBytes(size);
        Stored stored = encrypt(plain);
        int[] edges = IntStream.of(0, 1, FRAME - 1, FRAME, FRAME + 1, 16 * FRAME + 1, size / 2, size - 1, size)
                .filter(edge -> edge <= size)
                .toArray();
        for (int from : edges) {
            for (int to : edges) {
                if (from < to) {
                    assertThat(decrypt(secret, stored, from, to - from)).isEqualTo(Arrays.copyOfRange(plain, from, to));
                }
            }
        }
    }

    /** Under one key and nonce, equal plaintext would give equal frames. */
    @Test
    void noTwoFramesOfAnyWritesAreAlike() throws IOException {
        var starts = new HashSet<Long>();
        for (int write = 0; write < 10; write++) {
            ByteBuf bytes = encrypt(new byte[10 * FRAME]).bytes;
            for (int frame = 0; frame < 10; frame++) {
                starts.add(bytes.getLong(frame * FrameCipher.STORED_BYTES));
            }
        }
        assertThat(starts).hasSize(100);
    }

    @Test
    void anyChangeIsAnError() throws IOException {
        int size = 2 * FRAME + 100;
        int frame = FrameCipher.STORED_BYTES;
        Stored good = encrypt(randomBytes(size));
        var changed = new ArrayList<Stored>();
        for (int at : new int[] {0, FRAME - 1, FRAME, frame - 1, frame, good.bytes.readableBytes() - 1}) {
            changed.add(new Stored(good.bytes.copy().setByte(at, good.bytes.getByte(at) ^ 1), good.encrypted));
        }
        changed.add(new Stored(
                good.bytes.copy().setBytes(0, good.bytes, frame, frame).setBytes(frame, good.bytes, 0, frame),
                good.encrypted));
        changed.add(new Stored(encrypt(randomBytes(size)).bytes, good.encrypted));
        changed.add(new Stored(
                good.bytes, good.encrypted.toBuilder().setFirstFrame(1).build()));
        changed.add(new Stored(
                good.bytes, good.encrypted.toBuilder().setPlainBytes(size - 1).build()));
        for (Stored stored : changed) {
            assertThatThrownBy(() -> decrypt(secret, stored, 0, size - 1)).hasMessageContaining("fail authentication");
        }
        assertThatThrownBy(() -> decrypt(randomBytes(32), good, 0, 1)).hasMessageContaining("fail authentication");
    }
}
