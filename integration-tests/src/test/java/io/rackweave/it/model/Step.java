package io.rackweave.it.model;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;

/**
 * One operation on a bucket, as the reference does it and as a client does. Both give the same words for its outcome.
 *
 * @param expected may change the reference's bucket, which is null if there is none
 */
record Step(String description, Function<AtomicReference<ReferenceBucket>, String> expected, Request actual) {
    @FunctionalInterface
    interface Request {
        String send(Gateway gateway) throws IOException;
    }

    /** For a bucket that exists and stays. */
    static Step of(String description, Function<ReferenceBucket, String> expected, Request actual) {
        return new Step(description, bucket -> expected.apply(bucket.get()), actual);
    }
}
