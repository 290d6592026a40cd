package io.rackweave.metadata.state;

import io.rackweave.metadata.raft.Cursor;

/** Reports each move of a cursor, so that a scan counts against a budget of rows. */
record CountingCursor(Cursor cursor, Runnable moved) implements Cursor {
    @Override
    public boolean valid() {
        return cursor.valid();
    }

    @Override
    public byte[] key() {
        return cursor.key();
    }

    @Override
    public byte[] value() {
        return cursor.value();
    }

    @Override
    public void next() {
        moved.run();
        cursor.next();
    }

    @Override
    public void seek(byte[] key) {
        moved.run();
        cursor.seek(key);
    }

    @Override
    public void close() {
        cursor.close();
    }
}
