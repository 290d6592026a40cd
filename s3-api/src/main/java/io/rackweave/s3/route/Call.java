package io.rackweave.s3.route;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.acl.UserDirectory;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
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
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An authenticated request with what was looked up for it. */
public final class Call {
    private final S3Request request;
    private final Caller caller;
    private final Authorizer authorizer;
    private final RequestBody body;
    private final @Nullable Lookup found;
    private final Instant received;
    private final UserDirectory users;
    private final List<BatchEntry> batch = new ArrayList<>();

    public Call(
            S3Request request,
            Caller caller,
            Authorizer authorizer,
            RequestBody body,
            @Nullable Lookup found,
            Instant received,
            UserDirectory users) {
        this.users = users;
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

    /** In whose name the request acts. An anonymous caller can own nothing, so for one it is the bucket's owner. */
    public String user() {
        String user = caller.user();
        return user != null ? user : Owners.of(bucket());
    }

    public boolean isSigned() {
        return caller.user() != null;
    }

    public UserDirectory users() {
        return users;
    }

    /** Whether what the request writes is the bucket owner's, because no grant was needed to write it. */
    public boolean actsForOwner() {
        return authorizer.actsForOwner(new Access(Action.PUT_OBJECT, bucket(), key()));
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
        authorizer.check(access);
    }

    /** An operation on many keys says here what became of each, since its status does not. */
    public void report(BatchEntry entry) {
        batch.add(entry);
    }

    /** Follows what is reported. */
    public List<BatchEntry> batch() {
        return Collections.unmodifiableList(batch);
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
}
