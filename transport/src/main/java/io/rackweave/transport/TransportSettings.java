package io.rackweave.transport;

import io.rackweave.config.RackId;
import java.time.Duration;

/**
 * How one transport behaves.
 *
 * @param peerTls false leaves the lanes other than CONTROL unencrypted, where the peer agrees
 * @param maxHandlers handlers that run at once for one peer and lane; further requests fail rather than queue, since
 *     a queue could deadlock nested calls
 * @param maxBacklogBytes bounds, for one peer and lane, the calls or replies that wait for the socket; the requests
 *     that running handlers hold may come to twice as much
 * @param maxSilence a connection that owes an answer and gives no sign of life for this long is dropped
 * @param maxBytesPerKey an encrypted connection is replaced once it has carried this much, to renew its keys
 */
public record TransportSettings(
        String cluster,
        RackId rack,
        boolean peerTls,
        int maxHandlers,
        long maxBacklogBytes,
        Duration maxSilence,
        long maxBytesPerKey) {
    /** TLS 1.3 allows one AES-GCM key about 360 GiB (RFC 8446, 5.5), and a listener may let a dialler use four times this. */
    private static final long BYTES_PER_KEY = 64L << 30;

    public TransportSettings(
            String cluster, RackId rack, boolean peerTls, int maxHandlers, long maxBacklogBytes, Duration maxSilence) {
        this(cluster, rack, peerTls, maxHandlers, maxBacklogBytes, maxSilence, BYTES_PER_KEY);
    }

    public TransportSettings(String cluster, RackId rack, boolean peerTls) {
        this(cluster, rack, peerTls, 4096, 64L << 20, Duration.ofSeconds(10));
    }
}
