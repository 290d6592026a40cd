package io.rackweave.s3.policy;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The names that a policy may use. A misspelt one is refused, since a Deny that holds it would silently deny nothing. */
final class Vocabulary {
    /** What follows Get, Put or Delete in the name of an action, whether or not its operation is built here. */
    private static final Set<String> SUBJECTS = words("""
            AccelerateConfiguration AccountPublicAccessBlock AnalyticsConfiguration Bucket BucketAbac BucketAcl BucketCORS
            BucketLocation BucketLogging BucketNotification BucketObjectLockConfiguration BucketOwnershipControls
            BucketPolicy BucketPolicyStatus BucketPublicAccessBlock BucketRequestPayment BucketTagging BucketVersioning
            BucketWebsite EncryptionConfiguration IntelligentTieringConfiguration InventoryConfiguration
            LifecycleConfiguration MetricsConfiguration Object ObjectAcl ObjectAnnotation ObjectAttributes ObjectLegalHold
            ObjectRetention ObjectTagging ObjectTorrent ObjectVersion ObjectVersionAcl ObjectVersionAttributes
            ObjectVersionForReplication ObjectVersionTagging ObjectVersionTorrent ReplicationConfiguration""");

    /** The last three are MinIO's, whose users bring their policies along. */
    private static final Set<String> OTHER_ACTIONS = words("""
            AbortMultipartUpload BypassGovernanceRetention CreateBucket CreateSession InitiateReplication ListAllMyBuckets
            ListBucket ListBucketMultipartUploads ListBucketVersions ListMultipartUploadParts ListTagsForResource
            ObjectOwnerOverrideToBucketOwner PauseReplication ReplicateDelete ReplicateObject ReplicateTags RestoreObject
            TagResource UntagResource UpdateObjectEncryption ForceDeleteBucket ListenBucketNotification ListenNotification""");

    private static final Pattern OF_OTHER_FEATURES =
            Pattern.compile(".*(accesspoint|accessgrant|storagelens|job|metadata).*");
    private static final Pattern VERB = Pattern.compile("^(get|put|delete)");

    private static final Set<String> S3_KEYS = words("""
            authType delimiter if-match if-none-match LocationConstraint max-keys object-lock-legal-hold object-lock-mode
            object-lock-remaining-retention-days object-lock-retain-until-date ObjectCreationOperation prefix
            RequestObjectTagKeys ResourceAccount signatureAge signatureversion TlsVersion versionid ExistingObjectTag/
            RequestObjectTag/ x-amz-acl x-amz-content-sha256 x-amz-copy-source x-amz-grant-full-control x-amz-grant-read
            x-amz-grant-read-acp x-amz-grant-write x-amz-grant-write-acp x-amz-metadata-directive x-amz-object-ownership
            x-amz-server-side-encryption x-amz-server-side-encryption-aws-kms-key-id
            x-amz-server-side-encryption-customer-algorithm x-amz-storage-class x-amz-website-redirect-location
            AccessPointNetworkOrigin DataAccessPointAccount DataAccessPointArn""");

    private static final Set<String> CALLER_KEYS = words("""
            aws:PrincipalAccount aws:PrincipalArn aws:PrincipalOrgID aws:SourceAccount aws:SourceArn aws:SourceOwner
            aws:SourceVpc aws:SourceVpce aws:userid aws:username s3:DataAccessPointAccount s3:DataAccessPointArn""");

    private Vocabulary() {}

    private static Set<String> words(String text) {
        return Set.of(text.toLowerCase(Locale.ROOT).split("\\s+", -1));
    }

    static boolean isS3Action(String action) {
        String lower = action.toLowerCase(Locale.ROOT);
        if (!lower.startsWith("s3:")) return false;
        String name = lower.substring("s3:".length());
        Matcher verb = VERB.matcher(name);
        return name.contains("*")
                || name.contains("?")
                || OTHER_ACTIONS.contains(name)
                || (verb.find() && SUBJECTS.contains(name.substring(verb.end())))
                || OF_OTHER_FEATURES.matcher(name).matches();
    }

    /** The key as {@link Facts} takes it. Only a tag's name, after the slash, keeps its case. */
    static String conditionKey(String key) {
        int slash = key.indexOf('/');
        int end = slash < 0 ? key.length() : slash + 1;
        String name = key.substring(0, end).toLowerCase(Locale.ROOT);
        boolean known =
                name.startsWith("s3:") ? S3_KEYS.contains(name.substring("s3:".length())) : name.indexOf(':') > 0;
        if (!known) throw Policy.malformed("There is no condition key " + key + ".");
        return name + key.substring(end);
    }

    static boolean identifiesCaller(String key) {
        return CALLER_KEYS.contains(key);
    }
}
