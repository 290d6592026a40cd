package io.rackweave.s3.object;

import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.WriteCondition;
import java.time.Instant;

/** The conditional headers of reads, copy sources and writes. */
public final class Conditions {
    private Conditions() {}

    /**
     * Fails unless the object meets If-Match or, lacking that, If-Unmodified-Since.
     *
     * @param prefix of the headers' names: empty, or that of a copy's source
     */
    static void requireUnchanged(S3Request request, String prefix, ObjectInfo object) {
        String etags = request.header(prefix + "if-match");
        if (etags != null) {
            if (!ETags.matches(etags, object.etag())) throw failed(prefix + "If-Match");
            return;
        }
        Instant since = Dates.parseHttp(request.header(prefix + "if-unmodified-since"));
        if (since != null && isModifiedAfter(object, since)) throw failed(prefix + "If-Unmodified-Since");
    }

    /** Whether If-None-Match or, lacking that, If-Modified-Since says that the client has this object already. */
    static boolean isNotModified(S3Request request, String prefix, ObjectInfo object) {
        String etags = request.header(prefix + "if-none-match");
        // A proxy that compresses makes ETags weak, and this condition compares weakly.
        if (etags != null) return ETags.matches(etags.replace("W/", ""), object.etag());
        Instant since = Dates.parseHttp(request.header(prefix + "if-modified-since"));
        return since != null && !isModifiedAfter(object, since);
    }

    /** Whether a Range header counts: a client that resumes a download wants all of an object that has changed. */
    static boolean allowsRange(S3Request request, ObjectInfo object) {
        String validator = request.header("if-range");
        return validator == null
                || ETags.unquote(validator).equals(object.etag())
                || validator.equals(Dates.http(object.modified()));
    }

    public static WriteCondition ofWrite(S3Request request) {
        String ifMatch = request.header("if-match");
        String ifNoneMatch = request.header("if-none-match");
        if (ifNoneMatch != null) {
            if (ifMatch != null || ifNoneMatch.contains(",")) {
                throw S3Error.NOT_IMPLEMENTED.exception(
                        "On a write, If-None-Match must be * or one ETag, and come without If-Match.");
            }
            String unwanted = ETags.unquote(ifNoneMatch.replace("W/", ""));
            return unwanted.equals("*") ? new WriteCondition.IfAbsent() : new WriteCondition.IfNoneMatch(unwanted);
        }
        if (ifMatch == null) return WriteCondition.ALWAYS;
        String etag = ETags.unquote(ifMatch);
        return etag.equals("*") ? new WriteCondition.IfPresent() : new WriteCondition.IfMatch(etag);
    }

    /** Checks a write's condition against an object that the store will require to be still current. */
    static void requireForChange(S3Request request, ObjectInfo object) {
        var condition = ofWrite(request);
        if (condition instanceof WriteCondition.IfAbsent
                || condition.equals(new WriteCondition.IfNoneMatch(object.etag()))) {
            throw failed("If-None-Match");
        }
        requireUnchanged(request, "", object);
    }

    static S3Exception failed(String condition) {
        return S3Error.PRECONDITION_FAILED.exception().detail("Condition", condition);
    }

    private static boolean isModifiedAfter(ObjectInfo object, Instant time) {
        return object.modified().getEpochSecond() > time.getEpochSecond();
    }
}
