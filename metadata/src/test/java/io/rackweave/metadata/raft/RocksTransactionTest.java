package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteOptions;

class RocksTransactionTest {
    private static final int KEYS = 40;

    private final Random random = new Random(1);

    /** With the smaller limits, commands overflow once or several times. */
    @ParameterizedTest
    @ValueSource(longs = {Long.MAX_VALUE, 5000, 300})
    void behavesLikeASortedMapAcrossUndoneCommandsAndEntries(long maxHeldBytes, @TempDir Path directory)
            throws RocksDBException {
        var cache = new RowCache();
        NavigableMap<Integer, byte[]> expected = new TreeMap<>();
        try (var db = RocksDB.open(directory.toString());
                var options = new WriteOptions().setDisableWAL(true)) {
            for (int entry = 0; entry < 200; entry++) {
                try (var transaction = new RocksTransaction(db, cache, maxHeldBytes, full -> full.commit(options))) {
                    for (int command = 0; command < 4; command++) {
                        var before = new TreeMap<>(expected);
                        transaction.beginCommand();
                        change(transaction, expected);
                        compare(transaction, expected);
                        if (random.nextInt(4) == 0) {
                            transaction.undoCommand();
                            expected = before;
                            compare(transaction, expected);
                        }
                    }
                    transaction.commit(options);
                }
                for (int number = 0; number < KEYS; number++) {
                    assertThat(db.get(key(number))).isEqualTo(expected.get(number));
                }
            }
        }
    }

    private void change(Transaction transaction, NavigableMap<Integer, byte[]> expected) {
        for (int step = 0; step < 6; step++) {
            int number = random.nextInt(KEYS);
            if (random.nextBoolean()) {
                transaction.delete(key(number));
                expected.remove(number);
            } else {
                // Some values are too large for the cache, which must then forget the older one.
                byte[] value = new byte[random.nextInt(5) == 0 ? 3000 : random.nextInt(4)];
                random.nextBytes(value);
                transaction.put(key(number), value);
                expected.put(number, value);
            }
        }
    }

    private void compare(Transaction transaction, NavigableMap<Integer, byte[]> expected) {
        int from = random.nextInt(KEYS);
        int to = random.nextInt(KEYS + 1);
        assertThat(transaction.get(key(from))).isEqualTo(expected.get(from));
        try (Cursor cursor = transaction.scan(key(from), key(to))) {
            Integer at = expected.ceilingKey(from);
            while (at != null && at < to) {
                assertThat(cursor.valid()).isTrue();
                assertThat(cursor.key()).isEqualTo(key(at));
                assertThat(cursor.value()).isEqualTo(expected.get(at));
                if (random.nextInt(8) == 0) {
                    int target = random.nextInt(KEYS);
                    cursor.seek(key(target));
                    at = expected.ceilingKey(Math.max(from, target));
                } else {
                    cursor.next();
                    at = expected.higherKey(at);
                }
            }
            assertThat(cursor.valid()).isFalse();
        }
    }

    /** On both sides of the sign bit. */
    private static byte[] key(int number) {
        return new byte[] {(byte) (number * 6)};
    }
}
