package io.rackweave.s3.protocol;

import java.net.InetAddress;

/** The other end of a connection, and whether the connection is under TLS. */
public record Peer(InetAddress address, boolean secure) {}
