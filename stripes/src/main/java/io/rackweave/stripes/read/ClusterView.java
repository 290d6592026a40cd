package io.rackweave.stripes.read;

import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import java.io.IOException;
import java.util.Optional;

/** What a reader asks of, and tells, the rest of its node. */
public interface ClusterView {
    /** What a holder answered in place of a chunk's bytes. */
    enum Damage {
        MISSING,
        CORRUPT
    }

    /** False if the holder's node is known to be down, or its disk to be gone. It must answer at once. */
    boolean isAvailable(Holder holder);

    /** The stripe's record as it is now, or nothing if it was deleted. */
    Optional<Stripe> currentRecord(long stripeId) throws IOException;

    /** Hears of each bad copy that a read meets. It must not block. */
    void reportDamage(Stripe stripe, int chunk, Holder holder, Damage damage);
}
