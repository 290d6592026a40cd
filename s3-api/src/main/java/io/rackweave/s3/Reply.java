package io.rackweave.s3;

import io.rackweave.s3.cors.CrossOrigin;
import io.rackweave.s3.http.Exchange;
import io.rackweave.s3.load.Transfer;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.StoreException;
import java.time.Clock;
import org.jspecify.annotations.Nullable;

/** Sends a request's answer, good or bad, with the headers that every answer carries. */
final class Reply {
    private final Exchange exchange;
    private final String id;
    private final Clock clock;
    private final Trace trace = new Trace();
    private @Nullable S3Request request;
    private @Nullable Bucket bucket;

    Reply(Exchange exchange, String id, Clock clock) {
        this.exchange = exchange;
        this.id = id;
        this.clock = clock;
    }

    String id() {
        return id;
    }

    Transfer transfer() {
        return exchange;
    }

    Trace trace() {
        return trace;
    }

    boolean isStarted() {
        return exchange.isStarted();
    }

    void to(S3Request parsed) {
        request = parsed;
    }

    void about(Bucket found) {
        bucket = found;
    }

    /** For an operation that may take longer than a client waits in silence. */
    void keepAlive() {
        exchange.keepAlive(() -> stamped(S3Response.ok()));
    }

    void send(S3Response response) {
        trace.answered(response);
        exchange.send(stamped(response));
    }

    private S3Response stamped(S3Response response) {
        if (request != null && bucket != null) CrossOrigin.grant(response, request, bucket);
        return response.header("x-amz-request-id", id)
                .header("Date", Dates.http(clock.instant()))
                .header("Server", "Rackweave");
    }

    /** A page can read why it was refused only if the refusal has the bucket's CORS headers too. */
    void fail(S3Exception error, BucketStore buckets) {
        boolean refusedEarly = bucket == null
                && (error.error().status() == 400 || error.error().status() == 403);
        if (refusedEarly
                && request != null
                && CrossOrigin.isFromAPage(request)
                && Names.isBucketName(request.bucket())) {
            try {
                bucket = buckets.get(request.bucket());
            } catch (StoreException _) {
                // The refusal goes out without them.
            }
        }
        send(error.toResponse(id));
    }
}
