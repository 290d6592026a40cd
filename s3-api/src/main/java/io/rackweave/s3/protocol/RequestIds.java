package io.rackweave.s3.protocol;

import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicLong;

/** Numbers requests, in sixteen hex digits. A random first number keeps those of different nodes and runs apart. */
public final class RequestIds {
    /** Where a request's thread keeps its id in the log's diagnostic context. */
    public static final String LOG_KEY = "requestId";

    private static final HexFormat DIGITS = HexFormat.of().withUpperCase();

    private final AtomicLong next;

    public RequestIds(long first) {
        next = new AtomicLong(first);
    }

    public String next() {
        return DIGITS.toHexDigits(next.getAndIncrement());
    }
}
