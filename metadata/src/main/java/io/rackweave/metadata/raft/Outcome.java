package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;

/** What the logic made of one command or query. */
sealed interface Outcome {
    record Returned(ByteString result) implements Outcome {}

    record Threw(String error) implements Outcome {}

    default ByteString resultOrThrow() {
        return switch (this) {
            case Returned(var result) -> result;
            case Threw(var error) -> throw new LogicException(error);
        };
    }
}
