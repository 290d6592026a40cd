package io.rackweave.stripes;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The stripes that the leader's jobs are changing right now. Compare-and-set keeps changes safe without it; a claim
 * only keeps two jobs from spoiling each other's work.
 */
public final class StripeClaims {
    private final Set<Long> claimed = ConcurrentHashMap.newKeySet();

    public boolean tryClaim(long stripe) {
        return claimed.add(stripe);
    }

    public void release(long stripe) {
        claimed.remove(stripe);
    }
}
