package io.rackweave.s3.http;

import io.rackweave.s3.protocol.S3Error;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Admits requests up to the limit, and gives each a virtual thread. */
final class Dispatcher {
    private static final int SHARED_WINDOW_BYTES = 32 << 20;
    private static final int MIN_WINDOW_BYTES = 32 << 10;
    private static final int MAX_WINDOW_BYTES = 1 << 20;

    private final RequestHandler handler;
    private final int maxRequests;
    private final Semaphore slots;
    private final WorkTime workTime = new WorkTime();
    private volatile boolean closing;

    Dispatcher(RequestHandler handler, int maxRequests) {
        this.handler = handler;
        this.maxRequests = maxRequests;
        this.slots = new Semaphore(maxRequests);
    }

    void dispatch(Exchange exchange) {
        var fault = exchange.fault();
        if (fault != null) {
            handler.refuse(exchange, fault);
        } else if (closing) {
            exchange.makeLast();
            handler.refuse(exchange, S3Error.SERVICE_UNAVAILABLE.exception("This node is stopping."));
        } else if (slots.tryAcquire()) {
            Thread.startVirtualThread(() -> run(exchange));
        } else {
            handler.refuse(exchange, S3Error.SLOW_DOWN.exception());
        }
    }

    private void run(Exchange exchange) {
        workTime.begin();
        try {
            handler.handle(exchange);
        } finally {
            workTime.end();
            exchange.cutUnlessAnswered();
            slots.release();
        }
    }

    WorkTime workTime() {
        return workTime;
    }

    /** How many bytes one request may have queued: plenty while there are few, so that they seldom pause. */
    int windowBytes() {
        int inFlight = Math.max(1, maxRequests - slots.availablePermits());
        return Math.clamp(SHARED_WINDOW_BYTES / inFlight, MIN_WINDOW_BYTES, MAX_WINDOW_BYTES);
    }

    /** Admits no more requests, and waits for those in flight. */
    void drain(Duration patience) {
        closing = true;
        try {
            if (slots.tryAcquire(maxRequests, patience.toNanos(), TimeUnit.NANOSECONDS)) slots.release(maxRequests);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
