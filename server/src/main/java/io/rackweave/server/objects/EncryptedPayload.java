package io.rackweave.server.objects;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.rackweave.metadata.proto.Encrypted;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.s3.store.Payload;
import io.rackweave.server.keys.FrameCipher;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A payload as it is stored: in encrypted frames. The catalog counts plaintext, so this also converts its records. */
final class EncryptedPayload implements Payload {
    private final Payload plain;
    private final FrameCipher cipher;
    private final ByteString salt;
    private final ByteBufAllocator allocator;

    /** What has come of a frame that lies in several of the payload's buffers. */
    private final ByteBuf partial = Unpooled.buffer(0, FrameCipher.PLAIN_BYTES);

    private long nextFrame;
    private boolean ended;

    EncryptedPayload(Payload plain, FrameCipher cipher, ByteString salt, ByteBufAllocator allocator) {
        this.plain = plain;
        this.cipher = cipher;
        this.salt = salt;
        this.allocator = allocator;
    }

    @Override
    public long length() {
        return plain.length() == UNKNOWN_LENGTH ? UNKNOWN_LENGTH : FrameCipher.storedBytes(plain.length());
    }

    @Override
    public @Nullable ByteBuf next() {
        while (!ended) {
            ByteBuf piece = plain.next();
            ended = piece == null;
            if (piece == null) {
                return partial.isReadable() ? encrypt(Unpooled.EMPTY_BUFFER, partial.readableBytes()) : null;
            }
            try {
                int waiting = partial.readableBytes() + piece.readableBytes();
                ByteBuf stored = waiting < FrameCipher.PLAIN_BYTES
                        ? null
                        : encrypt(piece, waiting - waiting % FrameCipher.PLAIN_BYTES);
                partial.writeBytes(piece);
                if (stored != null) {
                    return stored;
                }
            } finally {
                piece.release();
            }
        }
        return null;
    }

    /** Encrypts so many bytes: first those that have waited, and then the piece's. */
    private ByteBuf encrypt(ByteBuf piece, int length) {
        ByteBuf stored = allocator.directBuffer((int) FrameCipher.storedBytes(length));
        int left = length;
        if (partial.isReadable()) {
            partial.writeBytes(piece, Math.min(left, FrameCipher.PLAIN_BYTES) - partial.readableBytes());
            left -= partial.readableBytes();
            cipher.encrypt(nextFrame++, partial, stored);
            partial.clear();
        }
        for (; left > 0; left -= FrameCipher.PLAIN_BYTES) {
            cipher.encrypt(nextFrame++, piece.readSlice(FrameCipher.PLAIN_BYTES), stored);
        }
        return stored;
    }

    RegisterStripe.Builder inPlaintext(RegisterStripe.Builder stored) {
        return stored.setEncrypted(
                        describe(stored.getOffset(), stored.getStripe().getDataBytes()))
                .setOffset(FrameCipher.plainBytes(stored.getOffset()));
    }

    NewContent inPlaintext(NewContent stored) {
        long last = stored.hasStripe() ? stored.getStripe().getDataBytes() : stored.getSize();
        return stored.toBuilder()
                .setEncrypted(describe(stored.getSize() - last, last))
                .setSize(FrameCipher.plainBytes(stored.getSize()))
                .build();
    }

    private Encrypted describe(long storedOffset, long storedBytes) {
        if (storedOffset % FrameCipher.STORED_BYTES != 0) {
            throw new IllegalStateException("a stripe starts inside a frame, at " + storedOffset);
        }
        return Encrypted.newBuilder()
                .setSalt(salt)
                .setFirstFrame(storedOffset / FrameCipher.STORED_BYTES)
                .setPlainBytes(FrameCipher.plainBytes(storedBytes))
                .build();
    }

    @Override
    public String etag() {
        return plain.etag();
    }

    @Override
    public Map<String, String> attributes() {
        return plain.attributes();
    }

    @Override
    public void close() {
        plain.close();
    }
}
