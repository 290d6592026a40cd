package io.rackweave.s3;

import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Authenticator;
import io.rackweave.s3.auth.Authorizer;
import io.rackweave.s3.auth.BucketPolicies;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.auth.RequestFacts;
import io.rackweave.s3.body.DocumentBudget;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.cors.CrossOrigin;
import io.rackweave.s3.form.Form;
import io.rackweave.s3.http.Exchange;
import io.rackweave.s3.http.RequestHandler;
import io.rackweave.s3.load.Flow;
import io.rackweave.s3.load.LoadShedder;
import io.rackweave.s3.object.CopySource;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.RequestIds;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.Site;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Needs;
import io.rackweave.s3.route.Route;
import io.rackweave.s3.route.Router;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.StoreException;
import java.time.Clock;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** The path of every request: parse, authenticate, route, admit, look up, authorise, run, answer. */
final class RequestPipeline implements RequestHandler {
    private static final Logger LOG = LoggerFactory.getLogger(RequestPipeline.class);
    static final int MOST_READ_ATTEMPTS = 10;

    private final Storage storage;
    private final Authenticator authenticator;
    private final Clock clock;
    private final Site site;
    private final RequestIds requestIds;
    private final Consumer<ServedRequest> listener;
    private final LongAdder inFlight = new LongAdder();
    private final LoadShedder shedder;
    private final Router router;
    private final Credentials credentials;
    private final BucketPolicies policies = new BucketPolicies();
    private final DocumentBudget documentBudget = new DocumentBudget();

    RequestPipeline(
            Storage storage,
            Credentials credentials,
            Clock clock,
            Site site,
            RequestIds requestIds,
            LoadShedder shedder,
            Consumer<ServedRequest> listener) {
        this.shedder = shedder;
        this.listener = listener;
        this.site = site;
        this.credentials = credentials;
        this.storage = storage;
        this.authenticator = new Authenticator(credentials, clock);
        this.clock = clock;
        this.requestIds = requestIds;
        this.router = new Router(Routes.over(storage));
    }

    @Override
    public void handle(Exchange exchange) {
        var reply = new Reply(exchange, requestIds.next(), clock);
        // The thread ends with the request, and its context with it.
        MDC.put(RequestIds.LOG_KEY, reply.id());
        inFlight.increment();
        try {
            serve(exchange, reply);
        } catch (RuntimeException failure) {
            var error = explain(failure, exchange, reply.id());
            reply.trace().failed(error);
            if (!exchange.isStarted()) reply.fail(error, storage.buckets());
        } finally {
            inFlight.decrement();
            listener.accept(reply.trace().end(reply.id(), exchange, router));
        }
    }

    long requestsInFlight() {
        return inFlight.sum();
    }

    @Override
    public void refuse(Exchange exchange, S3Exception reason) {
        var reply = new Reply(exchange, requestIds.next(), clock);
        reply.trace().failed(reason);
        reply.fail(reason, storage.buckets());
        listener.accept(reply.trace().end(reply.id(), exchange, router));
    }

    private void serve(Exchange exchange, Reply reply) {
        var request = S3Request.parse(exchange.head(), exchange.peer(), site);
        reply.trace().about(request);
        if (request.method().equals(HttpMethod.OPTIONS)) {
            reply.trace().named("Preflight");
            try (var _ = admit(request, Caller.ANONYMOUS, "Preflight", reply)) {
                reply.send(CrossOrigin.preflight(request, () -> bucketOf(request)));
            }
            return;
        }
        reply.to(request);
        if (!Form.isSubmittedBy(request)) {
            run(request, authenticator.authenticate(request), exchange.body(), reply, UnaryOperator.identity());
            return;
        }
        reply.trace().named("PostObject");
        try (var form = new Form(request, exchange.body())) {
            var signer = form.readFields(credentials);
            reply.trace().signedBy(signer);
            var file = form.file(clock.instant());
            var put = form.asPut();
            reply.trace().about(put);
            run(put, signer, file, reply, response -> form.answer(put, response));
        }
    }

    private void run(S3Request request, Caller signer, WireBody wire, Reply reply, UnaryOperator<S3Response> finish) {
        reply.trace().signedBy(signer);
        var route = router.route(request);
        String operation = router.nameOf(route);
        reply.trace().named(operation);
        try (var _ = admit(request, signer, operation, reply)) {
            attemptUntilSettled(route, request, signer, wire, reply, finish);
        }
    }

    /** After authentication, so that nobody can use up another user's share. */
    private LoadShedder.Place admit(S3Request request, Caller signer, String operation, Reply reply) {
        return shedder.admit(Flow.of(signer.user(), operation, request), reply.transfer());
    }

    private void attemptUntilSettled(
            Route route,
            S3Request request,
            Caller signer,
            WireBody wire,
            Reply reply,
            UnaryOperator<S3Response> finish) {
        for (int attempt = 1; ; attempt++) {
            try {
                attempt(route, request, signer, wire, reply, finish);
                return;
            } catch (S3Exception e) {
                // The memory for XML documents has run out.
                if (e.error() == S3Error.SLOW_DOWN) shedder.holdBack();
                throw e;
            } catch (StoreException e) {
                if (e.reason() == StoreException.Reason.OVERLOADED) shedder.holdBack();
                if (e.reason() == StoreException.Reason.NO_SUCH_BUCKET) credentials.confirm(signer, true);
                // The version that a GET or a copy found may be gone before it is read. The next one will do.
                boolean reads = request.method().equals(HttpMethod.GET)
                        || CopySource.HEADER.equals(route.match().header());
                if (e.reason() != StoreException.Reason.CHANGED
                        || !reads
                        || reply.isStarted()
                        || attempt == MOST_READ_ATTEMPTS) throw e;
            }
        }
    }

    private void attempt(
            Route route,
            S3Request request,
            Caller signer,
            WireBody wire,
            Reply reply,
            UnaryOperator<S3Response> finish) {
        var found = route.needs().lookUp(storage, request);
        if (found != null) reply.about(found.bucket());
        try (var _ = found == null ? null : found.object();
                var body = new RequestBody(request, signer, wire, documentBudget)) {
            // After the look-up, which also brings word of any change to users.
            var caller = credentials.confirm(signer, found != null);
            var facts = new RequestFacts(request, clock.instant(), body::optionalDocument);
            var call = new Call(
                    request, caller, new Authorizer(caller, facts, policies), body, found, facts.now(), credentials);
            reply.trace().touched(call.batch());
            call.authorize(access(storage, route, request, found));
            UnbuiltFeatures.refuse(request);
            if (route.operation().mayBeSlow()) reply.keepAlive();
            try (var response = finish.apply(route.operation().handle(call))) {
                reply.send(response);
            }
        }
    }

    static Access access(Storage storage, Route route, S3Request request, @Nullable Lookup found) {
        if (found == null) return new Access(route.action(), null, "");
        if (route.needs() == Needs.OBJECT) return Access.to(route.action(), found, request.key(), request.versionId());
        var access = new Access(route.action(), found.bucket(), request.key()).version(request.versionId());
        if (route.needs() != Needs.UPLOAD) return access;
        try {
            return access.on(storage.uploads()
                    .get(found.bucket(), request.key(), request.query().getOrEmpty("uploadId")));
        } catch (StoreException e) {
            if (e.reason() != StoreException.Reason.NO_SUCH_UPLOAD) throw e;
            return access;
        }
    }

    private Bucket bucketOf(S3Request request) {
        return storage.buckets().get(Names.existingBucket(request.bucket()));
    }

    private static S3Exception explain(RuntimeException failure, Exchange exchange, String id) {
        if (failure instanceof S3Exception error) return error;
        if (failure instanceof StoreException refusal) {
            var error = S3Exception.from(refusal);
            // Overload is counted and not logged: a line for each refusal would add to it.
            boolean fault = error.error().status() > 501 && error.error() != S3Error.SLOW_DOWN;
            if (fault || exchange.isStarted()) {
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
}
