package io.rackweave.metadata.raft;

/** The state as one command sees it, earlier writes included. Do not write while a cursor is open, nor change an array that was passed in or out. */
public interface Transaction extends KeyValueView {
    void put(byte[] key, byte[] value);

    void delete(byte[] key);
}
