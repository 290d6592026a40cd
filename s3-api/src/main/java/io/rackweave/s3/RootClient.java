package io.rackweave.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Authorizer;
import io.rackweave.s3.auth.BucketPolicies;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.auth.RequestFacts;
import io.rackweave.s3.body.DocumentBudget;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.protocol.Arrival;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Router;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.Storage;
import java.net.InetAddress;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Runs S3 operations as root inside this process, for a caller that is already trusted. They are the operations that
 * the S3 port runs, so a bucket's policy, encryption, locks, versioning and quota hold. Failures are thrown.
 */
public final class RootClient {
    public static final WireBody NO_BODY = () -> null;
    public static final int MOST_READ_ATTEMPTS = RequestPipeline.MOST_READ_ATTEMPTS;

    private final Storage storage;
    private final Credentials credentials;
    private final Caller root;
    private final InstantSource clock;
    private final Router router;
    private final BucketPolicies policies = new BucketPolicies();
    private final DocumentBudget documentBudget = new DocumentBudget();

    /** An object, or with an empty key its bucket. */
    public record Target(String bucket, String key, Query query) {
        public Target(String bucket, String key) {
            this(bucket, key, Query.parse(""));
        }

        public Target with(String parameter, String value) {
            var parameters = new ArrayList<>(query.parameters());
            parameters.add(new Query.Parameter(parameter, value));
            return new Target(bucket, key, new Query(parameters));
        }
    }

    public RootClient(Storage storage, Credentials credentials, AccessKey root, InstantSource clock) {
        this.storage = storage;
        this.credentials = credentials;
        this.root = new Caller(root, null);
        this.clock = clock;
        this.router = new Router(Routes.over(storage));
    }

    public S3Response send(HttpMethod method, Target target) {
        return send(method, target, Map.of(), NO_BODY);
    }

    public S3Response send(HttpMethod method, Target target, String document) {
        byte[] bytes = document.getBytes(UTF_8);
        var taken = new AtomicBoolean();
        WireBody body = () -> taken.getAndSet(true)
                ? null
                : ByteBufAllocator.DEFAULT.directBuffer(bytes.length).writeBytes(bytes);
        return send(method, target, Map.of("content-length", Integer.toString(bytes.length)), body);
    }

    /** An answer that streams keeps its version pinned until it is closed. No other needs closing. */
    public S3Response send(HttpMethod method, Target target, Map<String, String> headers, WireBody wire) {
        S3Request request = request(method, target, headers);
        var route = router.route(request);
        Lookup found = route.needs().lookUp(storage, request);
        ObjectHandle pinned = found == null ? null : found.object();
        try (var body = new RequestBody(request, root, wire, documentBudget)) {
            var facts = new RequestFacts(request, clock.instant(), body::optionalDocument);
            var authorizer = new Authorizer(root, facts, policies);
            var call = new Call(request, root, authorizer, body, found, facts.now(), credentials);
            call.authorize(RequestPipeline.access(storage, route, request, found));
            S3Response response = route.operation().handle(call);
            ByteSource stream = response.stream();
            if (stream != null) {
                response.streaming(new PinnedSource(stream, requireNonNull(pinned)));
                pinned = null;
            }
            return response;
        } finally {
            if (pinned != null) pinned.close();
        }
    }

    private static S3Request request(HttpMethod method, Target target, Map<String, String> headers) {
        var wireHeaders = new DefaultHttpHeaders();
        wireHeaders.set("host", "localhost");
        headers.forEach(wireHeaders::set);
        String path = "/" + target.bucket() + "/" + target.key();
        var arrival = new Arrival(InetAddress.getLoopbackAddress(), true, true, path);
        return new S3Request(
                method, path, target.bucket(), Names.key(target.key()), target.query(), wireHeaders, arrival);
    }

    private record PinnedSource(ByteSource bytes, ObjectHandle object) implements ByteSource {
        @Override
        public long length() {
            return bytes.length();
        }

        @Override
        public @Nullable ByteBuf next() {
            return bytes.next();
        }

        @Override
        public void close() {
            try (object) {
                bytes.close();
            }
        }
    }
}
