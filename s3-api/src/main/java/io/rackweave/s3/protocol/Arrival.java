package io.rackweave.s3.protocol;

import java.net.InetAddress;

/**
 * How a request reached the server.
 *
 * @param client the other end of the connection, which no header can change
 * @param secure over TLS
 * @param confidential over TLS, or from a proxy that the operator says has ended it
 * @param resource the path as it was on the wire, led by the bucket even where the host named that
 */
public record Arrival(InetAddress client, boolean secure, boolean confidential, String resource) {}
