package io.rackweave.chunkstore;

import static io.rackweave.chunkstore.IndexKeys.CHUNK;
import static io.rackweave.chunkstore.IndexKeys.FIRST_OPEN_DIRECTORY;
import static io.rackweave.chunkstore.IndexKeys.RUN;
import static io.rackweave.chunkstore.IndexKeys.STAGING;
import static io.rackweave.chunkstore.IndexKeys.UNCONFIRMED;
import static io.rackweave.chunkstore.IndexKeys.USED_BYTES;
import static io.rackweave.chunkstore.IndexKeys.key;

import io.rackweave.chunkstore.proto.IndexEntry;
import io.rackweave.chunkstore.proto.StagingEntry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/** What one disk holds: its chunks, which of them are unconfirmed, and their stagings. */
final class ChunkIndex {
    private static final byte[] NOTHING = new byte[0];

    private final IndexDatabase database;
    private final AtomicLong usedBytes;

    ChunkIndex(IndexDatabase database) throws IOException {
        this.database = database;
        this.usedBytes = new AtomicLong(counter(USED_BYTES));
    }

    long usedBytes() {
        return usedBytes.get();
    }

    Optional<IndexEntry> find(long file) throws IOException {
        byte[] value = database.get(key(CHUNK, file));
        return value == null ? Optional.empty() : Optional.of(IndexEntry.parseFrom(value));
    }

    void add(long file, IndexEntry entry) throws IOException {
        long bytes = ChunkFormat.fileBytes(entry.getLength());
        database.write(true, batch -> {
            batch.put(key(CHUNK, file), entry.toByteArray());
            batch.put(key(UNCONFIRMED, file), NOTHING);
            batch.merge(key(USED_BYTES), encode(bytes));
        });
        usedBytes.addAndGet(bytes);
    }

    /** Not synced: a chunk whose confirmation is lost is only asked about again. */
    void confirm(Collection<Long> files) throws IOException {
        database.write(false, batch -> {
            for (long file : files) {
                batch.delete(key(UNCONFIRMED, file));
            }
        });
    }

    void remove(Map<Long, IndexEntry> entries) throws IOException {
        List<byte[]> keys = new ArrayList<>();
        for (long file : entries.keySet()) {
            keys.add(key(CHUNK, file));
            keys.add(key(UNCONFIRMED, file));
            keys.addAll(stagingKeys(key(STAGING, file), epoch -> true));
        }
        long bytes = entries.values().stream()
                .mapToLong(entry -> ChunkFormat.fileBytes(entry.getLength()))
                .sum();
        database.write(true, batch -> {
            deleteAll(batch, keys);
            batch.merge(key(USED_BYTES), encode(-bytes));
        });
        usedBytes.addAndGet(-bytes);
    }

    /** A page of the chunks that have a key with this tag. */
    List<ChunkRef> page(char tag, @Nullable ChunkRef after, int limit) throws IOException {
        List<ChunkRef> page = new ArrayList<>();
        byte[] from = after == null ? key(tag) : IndexKeys.after(key(tag, after.file()));
        // Chunks deleted meanwhile drop out, and a page that came up short would be taken for the last.
        while (page.size() < limit) {
            List<IndexDatabase.Row> rows = database.scan(key(tag), from, limit - page.size());
            if (rows.isEmpty()) {
                break;
            }
            for (IndexDatabase.Row row : rows) {
                long file = IndexKeys.number(row.key(), 0);
                find(file).ifPresent(e -> page.add(new ChunkRef(file, e.getStripe(), e.getIndex(), e.getEpoch())));
            }
            from = IndexKeys.after(rows.getLast().key());
        }
        return page;
    }

    /** Records the new blocks, given as runs by their first block. */
    void stage(long file, long epoch, StagingEntry staging, Map<Integer, byte[]> runs) throws IOException {
        database.write(true, batch -> {
            batch.put(key(STAGING, file, epoch), staging.toByteArray());
            for (Map.Entry<Integer, byte[]> run : runs.entrySet()) {
                batch.put(key(RUN, file, epoch, run.getKey()), run.getValue());
            }
        });
    }

    Optional<StagingEntry> findStaging(long file, long epoch) throws IOException {
        byte[] value = database.get(key(STAGING, file, epoch));
        return value == null ? Optional.empty() : Optional.of(StagingEntry.parseFrom(value));
    }

    byte[] stagedRun(long file, long epoch, int firstBlock) throws IOException {
        byte[] run = database.get(key(RUN, file, epoch, firstBlock));
        if (run == null) {
            throw new IOException("the index has lost staged blocks of file " + file);
        }
        return run;
    }

    /**
     * Replaces a chunk's entry and drops its stagings, but for one that is still being applied. Not synced: if this is
     * lost, the staging is still there and is applied again.
     */
    void advance(long file, IndexEntry entry) throws IOException {
        List<byte[]> keys = stagingKeys(key(STAGING, file), epoch -> !entry.getApplying() || epoch != entry.getEpoch());
        database.write(false, batch -> {
            batch.put(key(CHUNK, file), entry.toByteArray());
            deleteAll(batch, keys);
        });
    }

    void discard(long file, long epoch) throws IOException {
        List<byte[]> keys = stagingKeys(key(STAGING, file), other -> other == epoch);
        database.write(false, batch -> deleteAll(batch, keys));
    }

    List<Staging> stagings(@Nullable Staging after, int limit) throws IOException {
        byte[] from = after == null
                ? key(STAGING)
                : IndexKeys.after(key(STAGING, after.base().file(), after.newEpoch()));
        List<Staging> page = new ArrayList<>();
        for (IndexDatabase.Row row : database.scan(key(STAGING), from, limit)) {
            StagingEntry entry = StagingEntry.parseFrom(row.value());
            var base = new ChunkRef(
                    IndexKeys.number(row.key(), 0), entry.getStripe(), entry.getIndex(), entry.getBaseEpoch());
            page.add(new Staging(base, IndexKeys.number(row.key(), 1)));
        }
        return page;
    }

    /** Directories before this one hold no file that the index does not know. */
    long firstOpenDirectory() throws IOException {
        return counter(FIRST_OPEN_DIRECTORY);
    }

    void setFirstOpenDirectory(long number) throws IOException {
        database.write(true, batch -> batch.put(key(FIRST_OPEN_DIRECTORY), encode(number)));
    }

    private List<byte[]> stagingKeys(byte[] prefix, Predicate<Long> epochs) throws IOException {
        List<byte[]> keys = new ArrayList<>();
        for (IndexDatabase.Row row : database.scan(prefix, prefix, Integer.MAX_VALUE)) {
            long epoch = IndexKeys.number(row.key(), 1);
            if (epochs.test(epoch)) {
                keys.add(row.key());
                for (int firstBlock : StagingEntry.parseFrom(row.value()).getRunsList()) {
                    keys.add(key(RUN, IndexKeys.number(row.key(), 0), epoch, firstBlock));
                }
            }
        }
        return keys;
    }

    private static void deleteAll(WriteBatch batch, List<byte[]> keys) throws RocksDBException {
        for (byte[] key : keys) {
            batch.delete(key);
        }
    }

    private long counter(char tag) throws IOException {
        byte[] value = database.get(key(tag));
        return value == null
                ? 0
                : ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN).getLong();
    }

    /** Little-endian, as RocksDB's addition operator wants it. */
    private static byte[] encode(long number) {
        return ByteBuffer.allocate(Long.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(number)
                .array();
    }
}
