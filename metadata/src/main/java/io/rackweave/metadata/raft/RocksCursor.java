package io.rackweave.metadata.raft;

import java.util.Arrays;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;

/** A bounded RocksDB iterator, with the native objects that must outlive it. */
final class RocksCursor implements Cursor {
    private final byte[] from;
    private final Slice upperBound;
    private final ReadOptions options;
    private final RocksIterator iterator;
    private final RocksView view;
    private boolean closed;

    RocksCursor(RocksView view, byte[] from, byte[] to) {
        this.view = view;
        this.from = from;
        upperBound = new Slice(to);
        options = new ReadOptions(view.options).setIterateUpperBound(upperBound);
        iterator = view.db.newIterator(options);
        seek(from);
    }

    @Override
    public boolean valid() {
        requireOpen();
        if (iterator.isValid()) {
            return true;
        }
        try {
            // A read error looks like the end of the range until one asks.
            iterator.status();
            return false;
        } catch (RocksDBException e) {
            throw view.failed(e);
        }
    }

    @Override
    public byte[] key() {
        return positioned().key();
    }

    @Override
    public byte[] value() {
        byte[] value = positioned().value();
        view.countBytes(value);
        return value;
    }

    @Override
    public void next() {
        positioned().next();
        view.countRow();
    }

    @Override
    public void seek(byte[] key) {
        requireOpen();
        iterator.seek(Arrays.compareUnsigned(key, from) < 0 ? from : key);
        view.countRow();
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            iterator.close();
            options.close();
            upperBound.close();
            view.closed(this);
        }
    }

    /** RocksDB answers such misuse by crashing the process, and a command would do that on every replica. */
    private RocksIterator positioned() {
        if (!valid()) {
            throw new IllegalStateException("the cursor is past the end of its range");
        }
        return iterator;
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the cursor is closed");
        }
    }
}
