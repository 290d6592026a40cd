package io.rackweave.s3.store;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a write. They are verified only when {@link #next()} has returned null, so the store must pull that far,
 * even for a length of 0, before it publishes anything. If {@code next()} throws, the store discards what it wrote and
 * lets the exception through as it is. The store does not close a payload.
 */
public interface Payload extends ByteSource {
    /** The length of a large body that declares none, until its end. Only {@link ObjectStore#put} is given one. */
    long UNKNOWN_LENGTH = -1;

    /** The ETag to store. Known only after the end. */
    String etag();

    /** Attributes to store on top of those given up front, such as checksums. Known only after the end. */
    Map<String, String> attributes();

    /** The key that the store must encrypt the bytes with before they reach a disk, if any. */
    default @Nullable ContentKey key() {
        return null;
    }
}
