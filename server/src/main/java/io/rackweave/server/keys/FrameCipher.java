package io.rackweave.server.keys;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.random.RandomGenerator;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;

/**
 * AES-256-GCM over the frames of one write. The write has a key of its own, derived from a fresh salt, and a frame's
 * nonce is its number. So no nonce is used twice, and no frame can stand in another's place. For one thread.
 */
public final class FrameCipher {
    /** A power of two, so that no frame lies in two stripes or straddles a checksum block. */
    public static final int STORED_BYTES = 16 << 10;

    public static final int PLAIN_BYTES = STORED_BYTES - Key256.TAG_BYTES;

    private final SecretKeySpec key;
    private final Cipher cipher = Key256.newCipher();

    // The JDK's fast code runs only on arrays.
    private byte[] input = new byte[0];
    private byte[] output = new byte[0];

    public FrameCipher(Key256 key, byte[] salt) {
        this.key = key.derive("frames", salt);
    }

    public static byte[] newSalt(RandomGenerator random) {
        return Key256.newSalt(random);
    }

    public static long storedBytes(long plainBytes) {
        return plainBytes + Math.ceilDiv(plainBytes, PLAIN_BYTES) * Key256.TAG_BYTES;
    }

    public static long plainBytes(long storedBytes) {
        return storedBytes - Math.ceilDiv(storedBytes, STORED_BYTES) * Key256.TAG_BYTES;
    }

    /** Takes all of {@code plain} as one frame, and appends it to {@code stored}. */
    public void encrypt(long frame, ByteBuf plain, ByteBuf stored) {
        try {
            run(Cipher.ENCRYPT_MODE, frame, plain, stored);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Takes all of {@code stored} as one frame, and appends it to {@code plain} only if it is authentic. */
    public void decrypt(long frame, ByteBuf stored, ByteBuf plain) throws IOException {
        try {
            run(Cipher.DECRYPT_MODE, frame, stored, plain);
        } catch (GeneralSecurityException e) {
            throw new IOException("the object's stored bytes fail authentication: they have been altered", e);
        }
    }

    private void run(int mode, long frame, ByteBuf from, ByteBuf to) throws GeneralSecurityException {
        int length = from.readableBytes();
        if (input.length < length) {
            input = new byte[length];
            output = new byte[length + Key256.TAG_BYTES];
        }
        from.readBytes(input, 0, length);
        cipher.init(mode, key, Key256.nonce(frame));
        to.writeBytes(output, 0, cipher.doFinal(input, 0, length, output));
    }
}
