package io.rackweave.s3.store;

import java.util.List;

/** The answer to a {@link ListQuery}; truncated exactly if there is more. */
public record Page<T>(List<T> entries, List<String> commonPrefixes, boolean truncated) {}
