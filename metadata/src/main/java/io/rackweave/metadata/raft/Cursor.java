package io.rackweave.metadata.raft;

/** A forward walk over a range of keys. It must be closed before the command or query that opened it returns. */
public interface Cursor extends AutoCloseable {
    boolean valid();

    byte[] key();

    byte[] value();

    void next();

    /** Moves to the first key of the range at or after {@code key}. */
    void seek(byte[] key);

    @Override
    void close();
}
