package io.rackweave.s3;

import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Authenticator;
import io.rackweave.s3.auth.Authorizer;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.body.DocumentBudget;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.http.Exchange;
import io.rackweave.s3.http.RequestHandler;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Needs;
import io.rackweave.s3.route.Route;
import io.rackweave.s3.route.Router;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.StoreException;
import java.time.Clock;
import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The path of every request: parse, authenticate, route, look up, authorise, run, answer. */
final class RequestPipeline implements RequestHandler {
    private static final Logger LOG = LoggerFactory.getLogger(RequestPipeline.class);
    private static final int MOST_READ_ATTEMPTS = 10;
    private static final HexFormat REQUEST_ID = HexFormat.of().withUpperCase();

    private final Storage storage;
    private final Authenticator authenticator;
    private final Clock clock;
    private final AtomicLong requestIds;
    private final Router router;
    private final Authorizer authorizer = new Authorizer();
    private final DocumentBudget documentBudget = new DocumentBudget();

    RequestPipeline(Storage storage, Authenticator authenticator, Clock clock, long firstRequestId) {
        this.storage = storage;
        this.authenticator = authenticator;
        this.clock = clock;
        this.requestIds = new AtomicLong(firstRequestId);
        this.router = new Router(Routes.over(storage));
    }

    @Override
    public void handle(Exchange exchange) {
        String id = nextRequestId();
        try {
            serve(exchange, id);
        } catch (RuntimeException failure) {
            var error = explain(failure, exchange, id);
            if (!exchange.isStarted()) send(exchange, error.toResponse(id), id);
        }
    }

    @Override
    public void refuse(Exchange exchange, S3Exception reason) {
        String id = nextRequestId();
        send(exchange, reason.toResponse(id), id);
    }

    private void serve(Exchange exchange, String id) {
        var request = S3Request.parse(exchange.head());
        var caller = authenticator.authenticate(request);
        var route = router.route(request);
        for (int attempt = 1; ; attempt++) {
            try {
                run(route, request, caller, exchange, id);
                return;
            } catch (StoreException e) {
                // The version that a GET found may be gone before its first byte is read. The next one will do.
                boolean again = e.reason() == StoreException.Reason.CHANGED
                        && request.method().equals(HttpMethod.GET);
                if (!again || exchange.isStarted() || attempt == MOST_READ_ATTEMPTS) throw e;
            }
        }
    }

    private void run(Route route, S3Request request, Caller caller, Exchange exchange, String id) {
        var found = lookUp(route.needs(), request);
        var body = new RequestBody(request, caller, exchange.body(), documentBudget);
        try (var call = new Call(request, caller, authorizer, body, found, clock.instant())) {
            call.authorize(new Access(route.action(), found == null ? null : found.bucket(), request.key()));
            UnbuiltFeatures.refuse(request);
            try (var response = route.operation().handle(call)) {
                send(exchange, response, id);
            }
        }
    }

    private @Nullable Lookup lookUp(Needs needs, S3Request request) {
        return switch (needs) {
            case NOTHING -> null;
            case BUCKET -> new Lookup(storage.buckets().get(Names.existingBucket(request.bucket())), null);
            case OBJECT ->
                storage.objects().lookup(Names.existingBucket(request.bucket()), request.key(), request.versionId());
        };
    }

    private void send(Exchange exchange, S3Response response, String id) {
        exchange.send(response.header("x-amz-request-id", id)
                .header("Date", Dates.http(clock.instant()))
                .header("Server", "Rackweave"));
    }

    private static S3Exception explain(RuntimeException failure, Exchange exchange, String id) {
        if (failure instanceof S3Exception error) return error;
        if (failure instanceof StoreException refusal) {
            var error = S3Exception.from(refusal);
            if (error.error().status() > 501 || exchange.isStarted()) {
                LOG.warn("Request {} ({}) failed: {}", id, describe(exchange.head()), refusal.getMessage());
            }
            return error;
        }
        LOG.error("Request {} ({}) failed", id, describe(exchange.head()), failure);
        return S3Error.INTERNAL_ERROR.exception();
    }

    /** Without the query, which may hold a signature, and with no character that could forge a line of the log. */
    private static String describe(HttpRequest head) {
        return head.method() + " " + head.uri().split("\\?", 2)[0].replaceAll("[^!-~]", "?");
    }

    private String nextRequestId() {
        return REQUEST_ID.toHexDigits(requestIds.getAndIncrement());
    }
}
