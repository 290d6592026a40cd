package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Refusal;

/** Ends a command or query with a refusal. A command throws it before its first write, or not at all. */
final class Refused extends RuntimeException {
    private final Refusal refusal;

    Refused(Refusal refusal) {
        super(refusal.name(), null, false, false);
        this.refusal = refusal;
    }

    static void unless(boolean condition, Refusal refusal) {
        if (!condition) {
            throw new Refused(refusal);
        }
    }

    Refusal refusal() {
        return refusal;
    }
}
