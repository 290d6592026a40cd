package io.rackweave.s3.http;

import io.rackweave.s3.protocol.S3Exception;

/** Answers requests. Each method sends exactly one response, or else the connection is cut. */
public interface RequestHandler {
    /** Runs on the request's own virtual thread. */
    void handle(Exchange exchange);

    /** Runs on an event loop, so it must not block. */
    void refuse(Exchange exchange, S3Exception reason);
}
