package io.rackweave.metadata.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The key of a row, or a prefix of keys. Keys sort as the tuples that they were built from. */
final class Key {
    private static final int ESCAPED_ZERO = 0xff;
    private static final int END_OF_NAME = 0x01;

    private final byte[] bytes;

    Key(byte[] bytes) {
        this.bytes = bytes;
    }

    byte[] bytes() {
        return bytes;
    }

    int length() {
        return bytes.length;
    }

    /** Numbers sort as unsigned. */
    Key with(long number) {
        return new Key(ByteBuffer.allocate(bytes.length + Long.BYTES)
                .put(bytes)
                .putLong(number)
                .array());
    }

    /** Names sort by their UTF-8 bytes, whatever follows them. */
    Key with(String name) {
        var out = escaped(name);
        out.write(0);
        out.write(END_OF_NAME);
        return new Key(out.toByteArray());
    }

    /** The prefix of all keys whose next name starts with this text. */
    Key withNameStart(String start) {
        return new Key(escaped(start).toByteArray());
    }

    private ByteArrayOutputStream escaped(String text) {
        var out = new ByteArrayOutputStream(bytes.length + text.length() + 2);
        out.writeBytes(bytes);
        for (byte b : text.getBytes(UTF_8)) {
            out.write(b);
            if (b == 0) {
                out.write(ESCAPED_ZERO);
            }
        }
        return out;
    }

    /** The same key in another table. */
    Key in(Table<?> table) {
        byte[] moved = bytes.clone();
        moved[0] = (byte) table.letter();
        return new Key(moved);
    }

    /** The first key after all that start with this one. */
    Key end() {
        int last = bytes.length - 1;
        while (bytes[last] == (byte) 0xff) {
            last--;
        }
        byte[] end = Arrays.copyOf(bytes, last + 1);
        end[last]++;
        return new Key(end);
    }

    boolean isBefore(Key other) {
        return Arrays.compareUnsigned(bytes, other.bytes) < 0;
    }

    /** Counts from the end: 0 is the last number. */
    long numberFromEnd(int position) {
        return ByteBuffer.wrap(bytes).getLong(bytes.length - (position + 1) * Long.BYTES);
    }

    String nameAfter(Key prefix) {
        var name = new ByteArrayOutputStream(bytes.length - prefix.length());
        int at = prefix.length();
        while (bytes[at] != 0 || bytes[at + 1] != END_OF_NAME) {
            name.write(bytes[at]);
            at += bytes[at] == 0 ? 2 : 1;
        }
        return name.toString(UTF_8);
    }
}
