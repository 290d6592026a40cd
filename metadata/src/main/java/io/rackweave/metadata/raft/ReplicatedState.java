package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;

/** Linearizable access to the state. Both calls block, and throw {@link LogicException} if the logic threw. */
public interface ReplicatedState {
    /** The command may be applied more than once, and may have been applied even if this throws. */
    ByteString submit(ByteString command) throws UnavailableException;

    ByteString query(ByteString query) throws UnavailableException;
}
