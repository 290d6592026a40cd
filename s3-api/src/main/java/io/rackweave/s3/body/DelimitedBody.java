package io.rackweave.s3.body;

import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.store.Payload;

/** A body that finds its own end and limits its own length, so that no header declares it. */
public interface DelimitedBody extends WireBody {
    /** Reads a little ahead. Returns {@link Payload#UNKNOWN_LENGTH} if the end lies further off. */
    long length();
}
