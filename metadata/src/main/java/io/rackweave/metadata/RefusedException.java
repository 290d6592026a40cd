package io.rackweave.metadata;

import io.rackweave.metadata.proto.Refusal;
import java.io.IOException;

/** The catalog answered no, and changed nothing. */
public final class RefusedException extends IOException {
    private final Refusal refusal;

    public RefusedException(Refusal refusal) {
        super("the catalog refused: " + refusal);
        this.refusal = refusal;
    }

    public Refusal refusal() {
        return refusal;
    }
}
