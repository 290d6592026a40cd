package io.rackweave.s3.load;

/** How a request's bytes are moving. Any thread may ask. */
public interface Transfer {
    /** Whether the request is waiting for its client to send or to receive. */
    boolean awaitsClient();

    long bytesReceived();

    long bytesSent();
}
