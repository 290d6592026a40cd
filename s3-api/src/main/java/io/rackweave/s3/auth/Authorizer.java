package io.rackweave.s3.auth;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;

/** The one place that decides whether a caller may do something. Every known user may do everything. */
public final class Authorizer {
    /** The attribute of buckets, objects and uploads that names the user who made them. */
    public static final String OWNER = "owner";

    public void check(Caller caller, S3Request request, Access access) {
        if (caller.user() == null) {
            throw S3Error.ACCESS_DENIED.exception(
                    "Access denied: " + access.action().iamName() + " needs a signed request.");
        }
        var bucket = access.bucket();
        if (bucket == null) return;
        boolean isCopySource =
                access.action() == Action.GET_OBJECT && request.method().equals(HttpMethod.PUT);
        String expected =
                request.header(isCopySource ? "x-amz-source-expected-bucket-owner" : "x-amz-expected-bucket-owner");
        if (expected != null && !expected.equals(bucket.attributes().get(OWNER))) {
            throw S3Error.ACCESS_DENIED.exception("The bucket's owner is not the one expected.");
        }
    }
}
