package io.rackweave.server.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Optional;
import java.util.random.RandomGenerator;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** A key of 256 bits. It never encrypts anything itself: each use derives an AES key from it and a fresh salt. */
public final class Key256 {
    static final int BYTES = 32;
    static final int TAG_BYTES = 16;
    private static final int NONCE_BYTES = 12;
    static final int SALT_BYTES = 24;
    private static final byte SEALED_VERSION = 1;
    private static final int SEALED_HEAD_BYTES = 1 + SALT_BYTES;
    private static final String HMAC = "HmacSHA256";

    private final byte[] bytes;

    public Key256(byte[] bytes) {
        if (bytes.length != BYTES) {
            throw new IllegalArgumentException("a key has " + BYTES + " bytes, not " + bytes.length);
        }
        this.bytes = bytes.clone();
    }

    static Key256 random(RandomGenerator random) {
        return new Key256(randomBytes(BYTES, random));
    }

    static Key256 ofClusterSecret(String secret) {
        return new Key256(hmac("rackweave key ring".getBytes(UTF_8), secret.getBytes(UTF_8)));
    }

    static byte[] newSalt(RandomGenerator random) {
        return randomBytes(SALT_BYTES, random);
    }

    /** The purpose keeps one salt from giving the same key to two formats. */
    SecretKeySpec derive(String purpose, byte[] salt) {
        return new SecretKeySpec(hmac(bytes, purpose.getBytes(UTF_8), salt), "AES");
    }

    /** Encrypts a small secret, which then opens only with the same context. */
    byte[] seal(byte[] secret, String context, RandomGenerator random) {
        byte[] salt = newSalt(random);
        try {
            byte[] body = cipher(Cipher.ENCRYPT_MODE, salt, context).doFinal(secret);
            return ByteBuffer.allocate(SEALED_HEAD_BYTES + body.length)
                    .put(SEALED_VERSION)
                    .put(salt)
                    .put(body)
                    .array();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    byte[] seal(Key256 key, String context, RandomGenerator random) {
        return seal(key.bytes, context, random);
    }

    /** Empty if the bytes were changed, or sealed with another key or context. */
    Optional<byte[]> open(byte[] sealed, String context) {
        if (sealed.length < SEALED_HEAD_BYTES + TAG_BYTES || sealed[0] != SEALED_VERSION) {
            return Optional.empty();
        }
        try {
            return Optional.of(cipher(Cipher.DECRYPT_MODE, Arrays.copyOfRange(sealed, 1, SEALED_HEAD_BYTES), context)
                    .doFinal(sealed, SEALED_HEAD_BYTES, sealed.length - SEALED_HEAD_BYTES));
        } catch (AEADBadTagException _) {
            return Optional.empty();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private Cipher cipher(int mode, byte[] salt, String context) throws GeneralSecurityException {
        Cipher cipher = newCipher();
        cipher.init(mode, derive("sealed", salt), nonce(0));
        cipher.updateAAD(context.getBytes(UTF_8));
        return cipher;
    }

    static Cipher newCipher() {
        try {
            return Cipher.getInstance("AES/GCM/NoPadding");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JDK lacks AES-GCM", e);
        }
    }

    static GCMParameterSpec nonce(long counter) {
        byte[] nonce = ByteBuffer.allocate(NONCE_BYTES)
                .putLong(NONCE_BYTES - Long.BYTES, counter)
                .array();
        return new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce);
    }

    private static byte[] randomBytes(int count, RandomGenerator random) {
        byte[] bytes = new byte[count];
        random.nextBytes(bytes);
        return bytes;
    }

    private static byte[] hmac(byte[] key, byte[]... parts) {
        try {
            var mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(key, HMAC));
            for (byte[] part : parts) {
                mac.update(part);
            }
            return mac.doFinal();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JDK lacks " + HMAC, e);
        }
    }
}
