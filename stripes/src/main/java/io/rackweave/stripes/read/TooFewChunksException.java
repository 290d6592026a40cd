package io.rackweave.stripes.read;

import java.io.IOException;
import java.util.Collection;

/** The chunks that can be reached and pass their checksums do not give the wanted bytes. */
public final class TooFewChunksException extends IOException {
    TooFewChunksException(long stripeId, Collection<String> faults) {
        super("too few chunks of stripe " + stripeId + " can be read: " + String.join("; ", faults));
    }
}
