package io.rackweave.s3.auth;

/** The permissions that operations need, under IAM's names. */
public enum Action {
    ABORT_MULTIPART_UPLOAD("s3:AbortMultipartUpload"),
    BYPASS_GOVERNANCE_RETENTION("s3:BypassGovernanceRetention"),
    CREATE_BUCKET("s3:CreateBucket"),
    DELETE_BUCKET("s3:DeleteBucket"),
    DELETE_BUCKET_POLICY("s3:DeleteBucketPolicy"),
    DELETE_OBJECT("s3:DeleteObject"),
    DELETE_OBJECT_TAGGING("s3:DeleteObjectTagging"),
    GET_ACCELERATE_CONFIGURATION("s3:GetAccelerateConfiguration"),
    GET_BUCKET_ACL("s3:GetBucketAcl"),
    GET_BUCKET_CORS("s3:GetBucketCORS"),
    GET_BUCKET_LOCATION("s3:GetBucketLocation"),
    GET_BUCKET_LOGGING("s3:GetBucketLogging"),
    GET_BUCKET_NOTIFICATION("s3:GetBucketNotification"),
    GET_BUCKET_OBJECT_LOCK_CONFIGURATION("s3:GetBucketObjectLockConfiguration"),
    GET_BUCKET_OWNERSHIP_CONTROLS("s3:GetBucketOwnershipControls"),
    GET_BUCKET_POLICY("s3:GetBucketPolicy"),
    GET_BUCKET_POLICY_STATUS("s3:GetBucketPolicyStatus"),
    GET_BUCKET_PUBLIC_ACCESS_BLOCK("s3:GetBucketPublicAccessBlock"),
    GET_BUCKET_REQUEST_PAYMENT("s3:GetBucketRequestPayment"),
    GET_BUCKET_TAGGING("s3:GetBucketTagging"),
    GET_BUCKET_VERSIONING("s3:GetBucketVersioning"),
    GET_BUCKET_WEBSITE("s3:GetBucketWebsite"),
    GET_ENCRYPTION_CONFIGURATION("s3:GetEncryptionConfiguration"),
    GET_LIFECYCLE_CONFIGURATION("s3:GetLifecycleConfiguration"),
    GET_OBJECT("s3:GetObject"),
    GET_OBJECT_ACL("s3:GetObjectAcl"),
    GET_OBJECT_LEGAL_HOLD("s3:GetObjectLegalHold"),
    GET_OBJECT_RETENTION("s3:GetObjectRetention"),
    GET_OBJECT_TAGGING("s3:GetObjectTagging"),
    GET_REPLICATION_CONFIGURATION("s3:GetReplicationConfiguration"),
    LIST_ALL_MY_BUCKETS("s3:ListAllMyBuckets"),
    LIST_BUCKET("s3:ListBucket"),
    LIST_BUCKET_MULTIPART_UPLOADS("s3:ListBucketMultipartUploads"),
    LIST_BUCKET_VERSIONS("s3:ListBucketVersions"),
    LIST_MULTIPART_UPLOAD_PARTS("s3:ListMultipartUploadParts"),
    PUT_BUCKET_ACL("s3:PutBucketAcl"),
    PUT_BUCKET_CORS("s3:PutBucketCORS"),
    PUT_BUCKET_OWNERSHIP_CONTROLS("s3:PutBucketOwnershipControls"),
    PUT_BUCKET_POLICY("s3:PutBucketPolicy"),
    PUT_BUCKET_PUBLIC_ACCESS_BLOCK("s3:PutBucketPublicAccessBlock"),
    PUT_BUCKET_OBJECT_LOCK_CONFIGURATION("s3:PutBucketObjectLockConfiguration"),
    PUT_BUCKET_TAGGING("s3:PutBucketTagging"),
    PUT_BUCKET_VERSIONING("s3:PutBucketVersioning"),
    PUT_LIFECYCLE_CONFIGURATION("s3:PutLifecycleConfiguration"),
    PUT_ENCRYPTION_CONFIGURATION("s3:PutEncryptionConfiguration"),
    PUT_OBJECT("s3:PutObject"),
    PUT_OBJECT_ACL("s3:PutObjectAcl"),
    PUT_OBJECT_LEGAL_HOLD("s3:PutObjectLegalHold"),
    PUT_OBJECT_RETENTION("s3:PutObjectRetention"),
    PUT_OBJECT_TAGGING("s3:PutObjectTagging");

    private final String iamName;

    Action(String iamName) {
        this.iamName = iamName;
    }

    public String iamName() {
        return iamName;
    }
}
