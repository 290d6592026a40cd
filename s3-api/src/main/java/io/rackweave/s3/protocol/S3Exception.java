package io.rackweave.s3.protocol;

import io.rackweave.s3.store.StoreException;
import java.util.LinkedHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Ends a request with one of S3's errors. It is an answer, not a fault, so it has no stack trace. */
public final class S3Exception extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final Pattern NOT_IN_XML = Pattern.compile("[\\x00-\\x08\\x0B\\x0C\\x0E-\\x1F\\x{FFFE}\\x{FFFF}]");

    private final S3Error error;
    private final LinkedHashMap<String, String> details = new LinkedHashMap<>();
    private final LinkedHashMap<String, String> headers = new LinkedHashMap<>();

    S3Exception(S3Error error, String message) {
        super(message, null, false, false);
        this.error = error;
    }

    public static S3Exception from(StoreException failure) {
        String message = String.valueOf(failure.getMessage());
        return switch (failure.reason()) {
            case NO_SUCH_BUCKET -> S3Error.NO_SUCH_BUCKET.exception();
            case NO_SUCH_KEY -> S3Error.NO_SUCH_KEY.exception();
            case NO_SUCH_UPLOAD -> S3Error.NO_SUCH_UPLOAD.exception();
            case BUCKET_EXISTS -> S3Error.BUCKET_ALREADY_EXISTS.exception();
            case BUCKET_NOT_EMPTY -> S3Error.BUCKET_NOT_EMPTY.exception();
            case PRECONDITION_FAILED -> S3Error.PRECONDITION_FAILED.exception();
            case CHANGED -> S3Error.CONDITIONAL_REQUEST_CONFLICT.exception();
            case INVALID_PART -> S3Error.INVALID_PART.exception();
            case RETENTION_WEAKENED ->
                S3Error.ACCESS_DENIED.exception("Access denied: Object Lock lets this retention only be extended.");
            case LOCK_NEEDS_VERSIONING -> S3Error.INVALID_BUCKET_STATE.exception();
            case TOO_MANY_PIECES -> S3Error.TOO_MANY_PARTS.exception();
            case QUOTA_EXCEEDED -> S3Error.QUOTA_EXCEEDED.exception();
            case DISK_FULL -> S3Error.INSUFFICIENT_STORAGE.exception();
            case UNKNOWN_STORAGE_CLASS -> S3Error.INVALID_STORAGE_CLASS.exception(message);
            case UNKNOWN_KEY -> S3Error.KMS_NOT_FOUND.exception(message);
            case UNAVAILABLE -> S3Error.SERVICE_UNAVAILABLE.exception(message);
            case OVERLOADED -> S3Error.SLOW_DOWN.exception(message + ". Send fewer requests at once, and try again.");
            case NOT_IMPLEMENTED -> S3Error.NOT_IMPLEMENTED.exception(message);
        };
    }

    public S3Error error() {
        return error;
    }

    /** Adds an element to the error document. */
    public S3Exception detail(String element, Object value) {
        details.put(element, value.toString());
        return this;
    }

    public @Nullable String detail(String element) {
        return details.get(element);
    }

    public S3Exception header(String name, String value) {
        headers.put(name, value);
        return this;
    }

    public S3Response toResponse(String requestId) {
        var xml = XmlWriter.withoutNamespace("Error").add("Code", error.code());
        xml.add("Message", printable(String.valueOf(getMessage())));
        details.forEach((element, value) -> xml.add(element, printable(value)));
        var response = S3Response.xml(error.status(), xml.add("RequestId", requestId));
        headers.forEach(response::header);
        return response;
    }

    /** Errors quote the client's text, and a character that XML cannot carry would hide the code from its parser. */
    private static String printable(String text) {
        return NOT_IN_XML.matcher(text).replaceAll("?");
    }
}
