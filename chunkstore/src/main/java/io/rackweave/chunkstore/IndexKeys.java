package io.rackweave.chunkstore;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** The keys of a disk's index: a tag, then big-endian numbers, so that each kind sorts by unsigned file id. */
final class IndexKeys {
    static final char CHUNK = 'c';
    static final char UNCONFIRMED = 'u';
    static final char STAGING = 's';
    static final char RUN = 'r';
    static final char USED_BYTES = 'b';
    static final char FIRST_OPEN_DIRECTORY = 'd';

    private IndexKeys() {}

    static byte[] key(char tag, long... numbers) {
        ByteBuffer key = ByteBuffer.allocate(1 + numbers.length * Long.BYTES).put((byte) tag);
        for (long number : numbers) {
            key.putLong(number);
        }
        return key.array();
    }

    static long number(byte[] key, int position) {
        return ByteBuffer.wrap(key).getLong(1 + position * Long.BYTES);
    }

    /** The first key after the given one. */
    static byte[] after(byte[] key) {
        return Arrays.copyOf(key, key.length + 1);
    }

    /** The first key after all that start with the prefix. */
    static byte[] endOf(byte[] prefix) {
        int last = prefix.length - 1;
        while (prefix[last] == (byte) 0xff) {
            last--;
        }
        byte[] end = Arrays.copyOf(prefix, last + 1);
        end[last]++;
        return end;
    }
}
