package io.rackweave.s3.protocol;

/**
 * How a request reached the server.
 *
 * @param secure over TLS
 * @param confidential over TLS, or from a proxy that the operator says has ended it
 * @param resource the path as it was on the wire, led by the bucket even where the host named that
 */
public record Arrival(boolean secure, boolean confidential, String resource) {}
