package io.rackweave.transport;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Authenticates the frames that go one way on a connection without TLS, so that nobody on the path can add, repeat,
 * reorder or reword one. A payload is covered only by its length and checksum: hashing it would cost more than TLS.
 */
final class FrameSeal {
    /** Those of a connection's two directions. */
    record Pair(FrameSeal outgoing, FrameSeal incoming) {}

    private static final String HMAC = "HmacSHA256";
    private static final int KEY_BYTES = 32;

    private final Mac mac;
    private final ByteBuffer fields = ByteBuffer.allocate(38);
    private long sequence;

    /** The key is in hex. */
    FrameSeal(String key) {
        try {
            mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(HexFormat.of().parseHex(key), HMAC));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JVM lacks " + HMAC, e);
        }
    }

    static String newKey() {
        byte[] key = new byte[KEY_BYTES];
        new SecureRandom().nextBytes(key);
        return HexFormat.of().formatHex(key);
    }

    /** The tag of the next frame. 64 bits are plenty, because the first wrong guess ends the connection and its key. */
    @SuppressWarnings("EnumOrdinal")
    long next(Frame frame, int payloadBytes, int checksum) {
        fields.clear()
                .putLong(sequence++)
                .put((byte) frame.purpose().ordinal())
                .put((byte) frame.type().ordinal())
                .putLong(frame.id())
                .putInt(frame.type().opens() ? frame.method() : 0)
                .putLong(frame.type().hasNumber() ? frame.number() : 0)
                .putInt(payloadBytes)
                .putInt(checksum);
        mac.update(fields.array());
        return ByteBuffer.wrap(mac.doFinal(frame.message())).getLong();
    }
}
