package io.rackweave.s3.store;

/**
 * A page of keys in unsigned UTF-8 byte order. Keys that hold the delimiter after the prefix are rolled up into one
 * common prefix, which ends with the first such delimiter. Empty strings mean none.
 *
 * @param after only keys and common prefixes that sort strictly after this are listed; it need not exist, nor start
 *     with the prefix
 * @param limit at least 1; counts entries and common prefixes together
 */
public record ListQuery(String prefix, String delimiter, String after, int limit) {}
