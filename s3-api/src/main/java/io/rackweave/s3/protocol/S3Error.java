package io.rackweave.s3.protocol;

/** S3's error codes. Clients act on the code and the status; the message is for people. */
public enum S3Error {
    ACCESS_CONTROL_LIST_NOT_SUPPORTED(400, "AccessControlListNotSupported", "The bucket has ACLs switched off."),
    ACCESS_DENIED(403, "AccessDenied", "Access denied."),
    ACCESS_FORBIDDEN(403, "AccessForbidden", "No CORS rule of the bucket allows this origin, method and headers."),
    AUTHORIZATION_HEADER_MALFORMED(400, "AuthorizationHeaderMalformed", "The Authorization header is malformed."),
    AUTHORIZATION_QUERY_PARAMETERS_ERROR(400, "AuthorizationQueryParametersError", "The presigned URL is malformed."),
    BAD_DIGEST(400, "BadDigest", "The checksum given does not match the bytes received."),
    BAD_REQUEST(400, "BadRequest", "The request is not valid HTTP."),
    BUCKET_ALREADY_EXISTS(409, "BucketAlreadyExists", "Another user has a bucket of this name."),
    BUCKET_ALREADY_OWNED_BY_YOU(409, "BucketAlreadyOwnedByYou", "You already own this bucket."),
    BUCKET_NOT_EMPTY(409, "BucketNotEmpty", "The bucket is not empty."),
    CONDITIONAL_REQUEST_CONFLICT(409, "ConditionalRequestConflict", "Another write came between. Try again."),
    CONTENT_SHA256_MISMATCH(400, "XAmzContentSHA256Mismatch", "x-amz-content-sha256 does not match the body."),
    ENTITY_TOO_LARGE(400, "EntityTooLarge", "The upload is larger than allowed."),
    ENTITY_TOO_SMALL(400, "EntityTooSmall", "Every part but the last must be at least 5 MiB."),
    INCOMPLETE_BODY(400, "IncompleteBody", "The body does not have the length that the request declared."),
    INSUFFICIENT_STORAGE(507, "InsufficientStorage", "The disks are full. Delete objects or add space."),
    INTERNAL_ERROR(500, "InternalError", "The server failed. Its log has the cause under this request id."),
    INVALID_ACCESS_KEY_ID(403, "InvalidAccessKeyId", "The access key is not known."),
    INVALID_ARGUMENT(400, "InvalidArgument", "An argument is not valid."),
    INVALID_BUCKET_ACL_WITH_OBJECT_OWNERSHIP(
            400,
            "InvalidBucketAclWithObjectOwnership",
            "BucketOwnerEnforced needs a bucket ACL that grants nothing to others."),
    INVALID_BUCKET_NAME(
            400,
            "InvalidBucketName",
            "A bucket name has 3 to 63 lowercase letters, digits, dots and hyphens, and is no IP address."),
    INVALID_BUCKET_STATE(409, "InvalidBucketState", "Object Lock needs versioning to be enabled and to stay so."),
    INVALID_DIGEST(400, "InvalidDigest", "Content-MD5 must be the base64 of 16 bytes."),
    INVALID_ENCRYPTION_ALGORITHM(
            400, "InvalidEncryptionAlgorithmError", "The algorithm of a customer's key must be AES256."),
    INVALID_PART(400, "InvalidPart", "A listed part was not uploaded, or has another ETag or checksum."),
    INVALID_PART_NUMBER(416, "InvalidPartNumber", "The object has no part of this number."),
    INVALID_PART_ORDER(400, "InvalidPartOrder", "Parts must be listed in ascending order."),
    INVALID_POLICY_DOCUMENT(400, "InvalidPolicyDocument", "The form's policy is not valid."),
    INVALID_RANGE(416, "InvalidRange", "The requested range is not satisfiable"),
    INVALID_REQUEST(400, "InvalidRequest", "The request is not valid."),
    INVALID_RETENTION_PERIOD(400, "InvalidRetentionPeriod", "A default retention lasts from 1 day to 100 years."),
    INVALID_STORAGE_CLASS(400, "InvalidStorageClass", "The storage class is not configured."),
    INVALID_TAG(400, "InvalidTag", "A tag is not valid."),
    INVALID_TOKEN(400, "InvalidToken", "This server issues no session tokens. Unset AWS_SESSION_TOKEN."),
    INVALID_URI(400, "InvalidURI", "The URI is not percent-encoded UTF-8."),
    INVALID_WRITE_OFFSET(400, "InvalidWriteOffset", "The write offset must equal the object's size."),
    KEY_TOO_LONG(400, "KeyTooLongError", "A key has at most 1,024 bytes of UTF-8."),
    MALFORMED_ACL(400, "MalformedACLError", "Each grant needs a Grantee and a known Permission."),
    MALFORMED_POLICY(400, "MalformedPolicy", "The policy is not valid."),
    MALFORMED_POST_REQUEST(400, "MalformedPOSTRequest", "The body is not well-formed multipart/form-data."),
    KMS_NOT_FOUND(400, "KMS.NotFoundException", "The key ring has no key of this name."),
    MALFORMED_TRAILER(400, "MalformedTrailerError", "The trailer is malformed or not the one x-amz-trailer declared."),
    MALFORMED_XML(400, "MalformedXML", "The XML is not well-formed or does not follow S3's schema."),
    MAX_MESSAGE_LENGTH_EXCEEDED(400, "MaxMessageLengthExceeded", "The request's XML is too large."),
    MAX_POST_PRE_DATA_LENGTH_EXCEEDED(
            400, "MaxPostPreDataLengthExceededError", "A form has at most 20 KiB besides its file."),
    METADATA_TOO_LARGE(400, "MetadataTooLarge", "User metadata has at most 2 KiB."),
    METHOD_NOT_ALLOWED(405, "MethodNotAllowed", "This method is not allowed on this resource."),
    MISSING_CONTENT_LENGTH(411, "MissingContentLength", "The request must declare the length of its body."),
    NO_SUCH_BUCKET(404, "NoSuchBucket", "The specified bucket does not exist"),
    NO_SUCH_BUCKET_POLICY(404, "NoSuchBucketPolicy", "The bucket has no policy."),
    NO_SUCH_CORS_CONFIGURATION(404, "NoSuchCORSConfiguration", "The bucket has no CORS configuration."),
    NO_SUCH_ENCRYPTION_CONFIGURATION(
            404, "ServerSideEncryptionConfigurationNotFoundError", "The bucket has no default encryption."),
    NO_SUCH_KEY(404, "NoSuchKey", "The specified key does not exist."),
    NO_SUCH_LIFECYCLE_CONFIGURATION(404, "NoSuchLifecycleConfiguration", "The bucket has no lifecycle configuration."),
    NO_SUCH_OBJECT_LOCK_CONFIGURATION(404, "ObjectLockConfigurationNotFoundError", "The bucket has no Object Lock."),
    NO_SUCH_OBJECT_LOCK(404, "NoSuchObjectLockConfiguration", "The version has no such lock."),
    NO_SUCH_OWNERSHIP_CONTROLS(404, "OwnershipControlsNotFoundError", "The bucket has no ownership controls."),
    NO_SUCH_PUBLIC_ACCESS_BLOCK(404, "NoSuchPublicAccessBlockConfiguration", "The bucket has no public access block."),
    NO_SUCH_REPLICATION_CONFIGURATION(404, "ReplicationConfigurationNotFoundError", "The bucket is not replicated."),
    NO_SUCH_TAG_SET(404, "NoSuchTagSet", "The bucket has no tags."),
    NO_SUCH_UPLOAD(404, "NoSuchUpload", "The upload does not exist. It may have been completed or aborted."),
    NO_SUCH_VERSION(404, "NoSuchVersion", "The version does not exist."),
    NO_SUCH_WEBSITE_CONFIGURATION(404, "NoSuchWebsiteConfiguration", "The bucket is not a website."),
    NOT_IMPLEMENTED(501, "NotImplemented", "The request asks for something that is not implemented."),
    PRECONDITION_FAILED(412, "PreconditionFailed", "A condition of the request does not hold."),
    TOO_MANY_PARTS(400, "TooManyParts", "The object has had too many appends and patches. Upload it again."),
    QUOTA_EXCEEDED(403, "QuotaExceeded", "The write would take the bucket past its quota."),
    REQUEST_HEADER_SECTION_TOO_LARGE(400, "RequestHeaderSectionTooLarge", "The URI or the headers are too large."),
    REQUEST_TIME_TOO_SKEWED(403, "RequestTimeTooSkewed", "The request's time is over 15 minutes from the server's."),
    REQUEST_TIMEOUT(400, "RequestTimeout", "The body came too slowly."),
    SERVICE_UNAVAILABLE(503, "ServiceUnavailable", "The service is unavailable. Try again."),
    SIGNATURE_DOES_NOT_MATCH(403, "SignatureDoesNotMatch", "The signature is wrong. Check the secret key."),
    UNRESOLVABLE_GRANT_BY_EMAIL_ADDRESS(400, "UnresolvableGrantByEmailAddress", "No user has this e-mail address."),
    SLOW_DOWN(503, "SlowDown", "Too many requests are in flight. Try again.");

    private final int status;
    private final String code;
    private final String message;

    S3Error(int status, String code, String message) {
        this.status = status;
        this.code = code;
        this.message = message;
    }

    public int status() {
        return status;
    }

    public String code() {
        return code;
    }

    public S3Exception exception() {
        return exception(message);
    }

    public S3Exception exception(String message) {
        return new S3Exception(this, message);
    }
}
