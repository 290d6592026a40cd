package io.rackweave.s3.object;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.lock.ObjectLocks;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.DeleteBatch;
import io.rackweave.s3.store.DeleteCondition;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.ObjectStore;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What DeleteObject and DeleteObjects share. */
final class Deletions {
    /** Far above any real one. A batch of longer ones would not fit into one command to the store. */
    private static final int MAX_ETAG_LENGTH = 256;

    private Deletions() {}

    /** A condition tells the caller something about the object, so it takes the permission to read it. */
    static Deletion of(Call call, String key, @Nullable String versionId, DeleteCondition.Matching condition) {
        if (condition.etag() != null && !condition.etag().equals("*")) {
            call.authorize(new Access(Action.GET_OBJECT, call.bucket(), key).version(versionId));
        }
        return new Deletion(key, versionId, condition, versionId != null && ObjectLocks.bypassesGovernance(call, key));
    }

    /** Each part is the client's text, or null. */
    static DeleteCondition.Matching condition(@Nullable String etag, @Nullable String size, @Nullable String modified) {
        if (etag != null && etag.length() > MAX_ETAG_LENGTH) {
            throw S3Error.INVALID_ARGUMENT.exception("The ETag to match is too long.");
        }
        return new DeleteCondition.Matching(
                etag == null ? null : ETags.unquote(etag),
                size == null ? null : Numbers.inRange("The size to match", size.strip(), 0, Long.MAX_VALUE),
                modified == null ? null : time(modified));
    }

    private static Instant time(String text) {
        var time = Dates.parseIso(text);
        if (time == null) time = Dates.parseHttp(text);
        if (time == null)
            throw S3Error.INVALID_ARGUMENT.exception("The time to match is neither an HTTP nor an ISO 8601 date.");
        return time;
    }

    static List<Deleted> run(ObjectStore objects, Call call, List<Deletion> deletions) {
        return objects.delete(call.bucket(), new DeleteBatch(deletions, Map.of(Owners.OWNER, call.user()), null));
    }

    /** Null if the deletion was done. */
    static @Nullable S3Exception failure(Deletion deletion, Deleted deleted) {
        return switch (deleted.outcome()) {
            case DONE -> null;
            case ABSENT -> (deletion.versionId() == null ? S3Error.NO_SUCH_KEY : S3Error.NO_SUCH_VERSION).exception();
            case CONDITION_FAILED -> S3Error.PRECONDITION_FAILED.exception();
            case LOCKED -> S3Error.ACCESS_DENIED.exception("Access denied: the version is protected by Object Lock.");
        };
    }
}
