package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;

/** What the logic made of one command or query. */
sealed interface Outcome {
    record Returned(ByteString result) implements Outcome {}

    /** The logic failed. It met damage if it found a record corrupt or a row missing. */
    record Threw(String error, boolean metDamage) implements Outcome {
        Threw(String error) {
            this(error, false);
        }
    }

    default ByteString resultOrThrow() {
        return switch (this) {
            case Returned(var result) -> result;
            case Threw threw -> throw new LogicException(threw.error());
        };
    }
}
