package io.rackweave.metadata.raft;

import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatchWithIndex;

/** A write batch, read as if it lay on top of the database. */
final class RocksTransaction extends RocksView implements Transaction {
    final WriteBatchWithIndex batch = new WriteBatchWithIndex(true);

    RocksTransaction(RocksDB db) {
        super(db, new ReadOptions());
    }

    @Override
    byte @Nullable [] read(byte[] key) throws RocksDBException {
        return batch.getFromBatchAndDB(db, options, key);
    }

    @Override
    RocksIterator iterator(ReadOptions bounded) {
        return batch.newIteratorWithBase(db.newIterator(bounded), bounded);
    }

    @Override
    public void put(byte[] key, byte[] value) {
        try {
            batch.put(key, value);
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    @Override
    public void delete(byte[] key) {
        try {
            batch.delete(key);
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    @Override
    public void close() {
        batch.close();
        super.close();
    }
}
