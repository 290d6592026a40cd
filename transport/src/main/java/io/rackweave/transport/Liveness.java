package io.rackweave.transport;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import java.time.Duration;
import java.util.Optional;

/** What a node believes about its peers. No call blocks. */
public interface Liveness {
    boolean isUp(NodeId node);

    /** Zero while the node is up. For a node that was never up, the time since this one learnt of it. */
    Duration downFor(NodeId node);

    /** From the last ping that the node answered; it stays while the node is down. */
    Optional<ByteString> report(NodeId node);

    /** Has the node pinged now, unless a ping is under way. */
    void suspect(NodeId node);
}
