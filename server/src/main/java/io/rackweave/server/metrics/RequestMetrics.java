package io.rackweave.server.metrics;

import io.rackweave.s3.ServedRequest;
import io.rackweave.server.admin.AdminCall;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** Counts a node's S3 and admin calls. No label holds anything that a client chose, so the series are bounded. */
public final class RequestMetrics implements Scrape.Source {
    private static final class OfOperation {
        final Map<Integer, LongAdder> byStatus = new ConcurrentHashMap<>();
        final Timings timings = new Timings();
        final LongAdder bytesReceived = new LongAdder();
        final LongAdder bytesSent = new LongAdder();
    }

    private final Map<String, OfOperation> s3 = new ConcurrentHashMap<>();
    private final Map<String, LongAdder> s3Errors = new ConcurrentHashMap<>();
    private final Map<String, Map<Integer, LongAdder>> admin = new ConcurrentHashMap<>();

    public void count(ServedRequest request) {
        OfOperation operation = s3.computeIfAbsent(request.operation(), _ -> new OfOperation());
        increment(operation.byStatus, request.status());
        operation.timings.add(request.nanos());
        operation.bytesReceived.add(request.bytesReceived());
        operation.bytesSent.add(request.bytesSent());
        if (request.error() != null) {
            increment(s3Errors, request.error());
        }
    }

    public void count(AdminCall call) {
        increment(admin.computeIfAbsent(call.operation(), _ -> new ConcurrentHashMap<>()), call.status());
    }

    private static <K> void increment(Map<K, LongAdder> counts, K key) {
        counts.computeIfAbsent(key, _ -> new LongAdder()).increment();
    }

    @Override
    public void addTo(Scrape scrape) {
        var requests = scrape.counter("rackweave_s3_requests", "S3 requests that have ended.");
        var durations = scrape.histogram(
                "rackweave_s3_request_duration_seconds", "From a request's head to the last byte of its answer.");
        var received = scrape.counter("rackweave_s3_received_bytes", "Bytes read from the bodies of S3 requests.");
        var sent = scrape.counter("rackweave_s3_sent_bytes", "Bytes sent in the bodies of S3 answers.");
        s3.forEach((name, operation) -> {
            addByStatus(requests, name, operation.byStatus);
            durations.add(operation.timings, "operation", name);
            received.add(operation.bytesReceived, "operation", name);
            sent.add(operation.bytesSent, "operation", name);
        });
        var errors =
                scrape.counter("rackweave_s3_errors", "S3 requests that failed, even after their status was sent.");
        s3Errors.forEach((code, count) -> errors.add(count, "code", code));
        var calls = scrape.counter("rackweave_admin_requests", "Calls to the admin port.");
        admin.forEach((name, byStatus) -> addByStatus(calls, name, byStatus));
    }

    private static void addByStatus(Scrape.Series<Number> series, String operation, Map<Integer, LongAdder> counts) {
        counts.forEach((status, count) -> series.add(count, "operation", operation, "status", status.toString()));
    }
}
