package io.rackweave.s3.policy;

import java.util.List;

/** The values of condition keys for one request. */
@FunctionalInterface
public interface Facts {
    Facts NONE = _ -> List.of();

    /** Empty if the request has no such key. The key is in lowercase up to its first slash. */
    List<String> valuesOf(String key);
}
