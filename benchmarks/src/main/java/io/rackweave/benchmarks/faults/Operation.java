package io.rackweave.benchmarks.faults;

import java.util.List;
import java.util.OptionalLong;

/**
 * One line of the history, as {@code model.go} reads it. A value is the number of the write that made it, which a copy keeps. An append or a PATCH is a put that requires the value that it changes.
 *
 * @param required the value that a write's condition asks for, if it has one
 * @param seen one value for a read, and one for each key for a listing
 */
record Operation(int group, Kind kind, int key, long value, OptionalLong required, Result result, List<Long> seen) {
    /** The value of a key that has no object. */
    static final long ABSENT = 0;

    enum Kind {
        READ,
        LIST,
        PUT,
        DELETE
    }

    enum Result {
        DONE,
        /** The condition met another value. */
        FAILED,
        /** The condition met no object. */
        MISSING,
        /** The condition met another value or no object. */
        UNMET,
        /** It may take effect at any later time, or never. */
        UNKNOWN
    }

    static Operation read(int group, int key, long seen) {
        return new Operation(group, Kind.READ, key, ABSENT, OptionalLong.empty(), Result.DONE, List.of(seen));
    }

    static Operation list(int group, List<Long> seen) {
        return new Operation(group, Kind.LIST, 0, ABSENT, OptionalLong.empty(), Result.DONE, seen);
    }

    /** Writing {@link #ABSENT} is a delete. */
    static Operation write(int group, int key, long value, OptionalLong required, Result result) {
        return new Operation(group, value == ABSENT ? Kind.DELETE : Kind.PUT, key, value, required, result, List.of());
    }
}
