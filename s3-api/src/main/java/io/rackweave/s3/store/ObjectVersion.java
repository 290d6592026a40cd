package io.rackweave.s3.store;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An entry in a listing of versions.
 *
 * @param noncurrentSince null for the key's latest version
 */
public record ObjectVersion(ObjectInfo info, @Nullable Instant noncurrentSince) {
    public boolean latest() {
        return noncurrentSince == null;
    }
}
