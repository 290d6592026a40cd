package io.rackweave.s3.route;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Authorizer;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.ObjectHandle;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** An authenticated request with what was looked up for it. Closing it releases the object and the body. */
public final class Call implements AutoCloseable {
    private final S3Request request;
    private final Caller caller;
    private final Authorizer authorizer;
    private final RequestBody body;
    private final @Nullable Lookup found;
    private final Instant received;

    public Call(
            S3Request request,
            Caller caller,
            Authorizer authorizer,
            RequestBody body,
            @Nullable Lookup found,
            Instant received) {
        this.request = request;
        this.caller = caller;
        this.authorizer = authorizer;
        this.body = body;
        this.found = found;
        this.received = received;
    }

    public Instant received() {
        return received;
    }

    public S3Request request() {
        return request;
    }

    public Query query() {
        return request.query();
    }

    public String key() {
        return request.key();
    }

    public RequestBody body() {
        return body;
    }

    /** The caller's name, which becomes the owner of what the request makes. */
    public String user() {
        return requireNonNull(caller.user(), "An anonymous caller was authorised");
    }

    public Bucket bucket() {
        return requireNonNull(found, "The route does not look up a bucket").bucket();
    }

    public boolean hasObject() {
        return found != null && isLive(found.object());
    }

    /** The object that the route looked up; fails with S3's error if there is none. */
    public ObjectHandle object() {
        return existing(requireNonNull(found, "The route does not look up an object"), key(), request.versionId());
    }

    public static ObjectHandle existing(Lookup lookup, String key, @Nullable String versionId) {
        var object = lookup.object();
        if (isLive(object)) return requireNonNull(object);
        throw Absence.of(key, versionId, object == null ? null : object.info());
    }

    private static boolean isLive(@Nullable ObjectHandle object) {
        return object != null && !object.info().deleteMarker();
    }

    /** An operation calls this for what only it can find out: the source of a copy, the keys of a batch. */
    public void authorize(Access access) {
        authorizer.check(caller, request, access);
    }

    /** For what a caller gets only with a further permission. */
    public boolean allows(Access access) {
        try {
            authorize(access);
            return true;
        } catch (S3Exception e) {
            if (e.error() != S3Error.ACCESS_DENIED) throw e;
            return false;
        }
    }

    @Override
    public void close() {
        body.close();
        var object = found == null ? null : found.object();
        if (object != null) object.close();
    }
}
