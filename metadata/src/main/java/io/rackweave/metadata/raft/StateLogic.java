package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;

/** What commands and queries mean. */
public interface StateLogic {
    /**
     * Runs on every replica, one command at a time, and must be deterministic. If it throws on a majority of the
     * voters alike, the command's writes are rolled back and its caller gets a {@link LogicException}. A replica on
     * which it throws although it succeeded on another halts.
     *
     * @param nowMillis the leader's wall clock, stamped in the log entry; it may step back
     */
    ByteString apply(ByteString command, long nowMillis, Transaction state);

    /**
     * Throws for a command that is malformed or unknown, whatever the state. The leader asks before it logs a command,
     * so a replica that finds such a command in the log is of an older release than the leader, and halts.
     */
    default void check(ByteString command) {}

    /**
     * The first format of log entries that has this command. A replica halts at a format that it does not know, where
     * it would otherwise pass over the command and go on with another state than the rest.
     */
    default int formatOf(ByteString command) {
        return 1;
    }

    /**
     * Roughly how many rows a command reads and writes. The leader asks before it logs the command, so that one entry
     * never holds much work. It must be cheap, and need not be exact.
     */
    default int rowsOf(ByteString command) {
        return 1;
    }

    /** Whether an overloaded leader must take the command all the same, because much other work waits for it. */
    default boolean isEssential(ByteString command) {
        return false;
    }

    /** Whether a query reads only a few single rows, so that a thread which must not be held up can try it. */
    default boolean isBrief(ByteString query) {
        return false;
    }

    /** Runs on any voter whose state is current, over one snapshot, beside other queries and beside {@link #apply}. */
    ByteString query(ByteString query, KeyValueView state);
}
