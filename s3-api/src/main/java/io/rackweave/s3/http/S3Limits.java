package io.rackweave.s3.http;

import java.time.Duration;

/**
 * What one server puts up with.
 *
 * @param maxRequests in flight; more are answered 503 SlowDown
 * @param maxConnections open; more are closed at once
 * @param idleTimeout how long a connection may take to send the whole head of its next request
 * @param stallTimeout how long a client may keep a request waiting, for its body or for room to send the response
 * @param closeGrace how long requests in flight may go on once the server is closing
 */
public record S3Limits(
        int maxRequests, int maxConnections, Duration idleTimeout, Duration stallTimeout, Duration closeGrace) {
    /** Idles longer than the SDKs' pools do, so that it is the client that drops an unused connection. */
    public static final S3Limits DEFAULT =
            new S3Limits(1024, 8192, Duration.ofSeconds(100), Duration.ofSeconds(30), Duration.ofSeconds(2));

    /** How long a request may wait for its turn. Its client hears nothing meanwhile. */
    public Duration queueTimeout() {
        return keepAlivePeriod();
    }

    /** Clients are taken to be as patient as the server is; the least patient SDK waits 30 s for a byte. */
    Duration keepAlivePeriod() {
        return stallTimeout.dividedBy(3);
    }
}
