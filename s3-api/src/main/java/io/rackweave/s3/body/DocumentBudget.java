package io.rackweave.s3.body;

import io.rackweave.s3.protocol.S3Error;
import java.util.concurrent.Semaphore;

/** Bounds the heap that requests' XML takes: each document, and all of a server's together. */
public final class DocumentBudget {
    /** Holds 10,000 parts with their checksums, or 1,000 keys of the greatest length. */
    static final int MAX_DOCUMENT_BYTES = 4 << 20;

    private final Semaphore bytes = new Semaphore(8 * MAX_DOCUMENT_BYTES);

    void take(int count) {
        if (!bytes.tryAcquire(count)) throw S3Error.SLOW_DOWN.exception();
    }

    void giveBack(int count) {
        bytes.release(count);
    }
}
