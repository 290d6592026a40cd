package io.rackweave.s3;

import static io.netty.handler.codec.http.HttpMethod.DELETE;
import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.HEAD;
import static io.netty.handler.codec.http.HttpMethod.PATCH;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static io.netty.handler.codec.http.HttpMethod.PUT;
import static io.rackweave.s3.route.Match.on;
import static io.rackweave.s3.route.Target.BUCKET;
import static io.rackweave.s3.route.Target.OBJECT;
import static io.rackweave.s3.route.Target.SERVICE;

import io.rackweave.s3.auth.Action;
import io.rackweave.s3.bucket.BucketTagging;
import io.rackweave.s3.bucket.BucketVersioning;
import io.rackweave.s3.bucket.CreateBucket;
import io.rackweave.s3.bucket.DeleteBucket;
import io.rackweave.s3.bucket.GetBucketLocation;
import io.rackweave.s3.bucket.GetUnsetSetting;
import io.rackweave.s3.bucket.HeadBucket;
import io.rackweave.s3.cors.BucketCors;
import io.rackweave.s3.encryption.BucketEncryption;
import io.rackweave.s3.lifecycle.BucketLifecycle;
import io.rackweave.s3.listing.ListBuckets;
import io.rackweave.s3.listing.ListMultipartUploads;
import io.rackweave.s3.listing.ListObjectVersions;
import io.rackweave.s3.listing.ListObjects;
import io.rackweave.s3.listing.ListObjectsV2;
import io.rackweave.s3.lock.BucketObjectLock;
import io.rackweave.s3.lock.ObjectLegalHold;
import io.rackweave.s3.lock.ObjectRetention;
import io.rackweave.s3.multipart.AbortMultipartUpload;
import io.rackweave.s3.multipart.CompleteMultipartUpload;
import io.rackweave.s3.multipart.CreateMultipartUpload;
import io.rackweave.s3.multipart.ListParts;
import io.rackweave.s3.multipart.UploadPart;
import io.rackweave.s3.multipart.UploadPartCopy;
import io.rackweave.s3.object.AppendObject;
import io.rackweave.s3.object.CopyObject;
import io.rackweave.s3.object.CopySource;
import io.rackweave.s3.object.DeleteObject;
import io.rackweave.s3.object.DeleteObjects;
import io.rackweave.s3.object.GetObject;
import io.rackweave.s3.object.GetObjectAttributes;
import io.rackweave.s3.object.ObjectTagging;
import io.rackweave.s3.object.PatchObject;
import io.rackweave.s3.object.PutObject;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Match;
import io.rackweave.s3.route.Needs;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.route.Route;
import io.rackweave.s3.sharing.Acls;
import io.rackweave.s3.sharing.BucketPolicy;
import io.rackweave.s3.sharing.OwnershipControls;
import io.rackweave.s3.sharing.PublicAccessBlocks;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.UploadStore;
import java.util.ArrayList;
import java.util.List;

/** The whole API. The first match wins, so a row that needs a header stands before the row that does not. */
final class Routes {
    private final List<Route> rows = new ArrayList<>();

    private Routes() {}

    static List<Route> over(Storage storage) {
        var routes = new Routes();
        routes.addObjects(storage.objects());
        routes.addUploads(storage.uploads(), storage.objects());
        routes.addListings(storage);
        routes.addEncryption(new BucketEncryption(storage.buckets()));
        routes.addBuckets(storage.buckets());
        routes.addVersionsAndLocks(storage);
        routes.addSharing(storage.buckets(), storage.objects());
        routes.addFixedSettings();
        return routes.rows;
    }

    private void addObjects(ObjectStore objects) {
        add(on(GET, OBJECT), Action.GET_OBJECT, Needs.OBJECT, new GetObject());
        add(on(HEAD, OBJECT), Action.GET_OBJECT, Needs.OBJECT, new GetObject());
        add(on(PUT, OBJECT).with(CopySource.HEADER), Action.PUT_OBJECT, Needs.BUCKET, new CopyObject(objects));
        add(on(PUT, OBJECT).with(AppendObject.OFFSET), Action.PUT_OBJECT, Needs.OBJECT, new AppendObject(objects));
        add(on(PUT, OBJECT), Action.PUT_OBJECT, Needs.OBJECT, new PutObject(objects));
        add(on(PATCH, OBJECT), Action.PUT_OBJECT, Needs.OBJECT, new PatchObject(objects));
        add(on(DELETE, OBJECT), Action.DELETE_OBJECT, Needs.BUCKET, new DeleteObject(objects));
        add(on(POST, BUCKET).query("delete"), Action.DELETE_OBJECT, Needs.BUCKET, new DeleteObjects(objects));
        add(on(GET, OBJECT).query("attributes"), Action.GET_OBJECT, Needs.OBJECT, new GetObjectAttributes());

        var tags = new ObjectTagging(objects);
        add(on(GET, OBJECT).query("tagging"), Action.GET_OBJECT_TAGGING, Needs.OBJECT, tags::get);
        add(on(PUT, OBJECT).query("tagging"), Action.PUT_OBJECT_TAGGING, Needs.OBJECT, tags::put);
        add(on(DELETE, OBJECT).query("tagging"), Action.DELETE_OBJECT_TAGGING, Needs.OBJECT, tags::delete);
    }

    private void addUploads(UploadStore uploads, ObjectStore objects) {
        add(on(POST, OBJECT).query("uploads"), Action.PUT_OBJECT, Needs.BUCKET, new CreateMultipartUpload(uploads));
        var part = on(PUT, OBJECT).query("uploadId");
        add(part.with(CopySource.HEADER), Action.PUT_OBJECT, Needs.BUCKET, new UploadPartCopy(uploads, objects));
        add(part, Action.PUT_OBJECT, Needs.BUCKET, new UploadPart(uploads));
        add(
                on(POST, OBJECT).query("uploadId"),
                Action.PUT_OBJECT,
                Needs.BUCKET,
                new CompleteMultipartUpload(uploads, objects));
        add(
                on(DELETE, OBJECT).query("uploadId"),
                Action.ABORT_MULTIPART_UPLOAD,
                Needs.UPLOAD,
                new AbortMultipartUpload(uploads));
        add(
                on(GET, OBJECT).query("uploadId"),
                Action.LIST_MULTIPART_UPLOAD_PARTS,
                Needs.UPLOAD,
                new ListParts(uploads));
    }

    private void addListings(Storage storage) {
        add(on(GET, SERVICE), Action.LIST_ALL_MY_BUCKETS, Needs.NOTHING, new ListBuckets(storage.buckets()));
        add(on(GET, BUCKET), Action.LIST_BUCKET, Needs.BUCKET, new ListObjects(storage.objects()));
        addBucketRead("list-type", Action.LIST_BUCKET, new ListObjectsV2(storage.objects()));
        addBucketRead("versions", Action.LIST_BUCKET_VERSIONS, new ListObjectVersions(storage.objects()));
        addBucketRead("uploads", Action.LIST_BUCKET_MULTIPART_UPLOADS, new ListMultipartUploads(storage.uploads()));
    }

    private void addEncryption(BucketEncryption setting) {
        addBucketRead("encryption", Action.GET_ENCRYPTION_CONFIGURATION, setting::get);
        addPutAndDelete("encryption", Action.PUT_ENCRYPTION_CONFIGURATION, setting::put, setting::delete);
    }

    private void addBuckets(BucketStore buckets) {
        add(on(PUT, BUCKET), Action.CREATE_BUCKET, Needs.NOTHING, new CreateBucket(buckets));
        add(on(HEAD, BUCKET), Action.LIST_BUCKET, Needs.BUCKET, new HeadBucket());
        add(on(DELETE, BUCKET), Action.DELETE_BUCKET, Needs.BUCKET, new DeleteBucket(buckets));
        addBucketRead("location", Action.GET_BUCKET_LOCATION, new GetBucketLocation());

        var tags = new BucketTagging(buckets);
        addBucketRead("tagging", Action.GET_BUCKET_TAGGING, tags::get);
        addPutAndDelete("tagging", Action.PUT_BUCKET_TAGGING, tags::put, tags::delete);
    }

    private void addVersionsAndLocks(Storage storage) {
        var versioning = new BucketVersioning(storage.buckets());
        addBucketRead("versioning", Action.GET_BUCKET_VERSIONING, versioning::get);
        add(on(PUT, BUCKET).query("versioning"), Action.PUT_BUCKET_VERSIONING, Needs.BUCKET, versioning::put);

        var lifecycle = new BucketLifecycle(storage.buckets(), storage.objects()::storageClasses);
        addBucketRead("lifecycle", Action.GET_LIFECYCLE_CONFIGURATION, lifecycle::get);
        addPutAndDelete("lifecycle", Action.PUT_LIFECYCLE_CONFIGURATION, lifecycle::put, lifecycle::delete);

        var lock = new BucketObjectLock(storage.buckets());
        addBucketRead("object-lock", Action.GET_BUCKET_OBJECT_LOCK_CONFIGURATION, lock::get);
        add(on(PUT, BUCKET).query("object-lock"), Action.PUT_BUCKET_OBJECT_LOCK_CONFIGURATION, Needs.BUCKET, lock::put);

        var retention = new ObjectRetention(storage.objects());
        add(on(GET, OBJECT).query("retention"), Action.GET_OBJECT_RETENTION, Needs.OBJECT, retention::get);
        add(on(PUT, OBJECT).query("retention"), Action.PUT_OBJECT_RETENTION, Needs.OBJECT, retention::put);

        var hold = new ObjectLegalHold(storage.objects());
        add(on(GET, OBJECT).query("legal-hold"), Action.GET_OBJECT_LEGAL_HOLD, Needs.OBJECT, hold::get);
        add(on(PUT, OBJECT).query("legal-hold"), Action.PUT_OBJECT_LEGAL_HOLD, Needs.OBJECT, hold::put);
    }

    private void addBucketRead(String subresource, Action action, Operation operation) {
        add(on(GET, BUCKET).query(subresource), action, Needs.BUCKET, operation);
    }

    private void addSharing(BucketStore buckets, ObjectStore objects) {
        var acls = new Acls(buckets, objects);
        addBucketRead("acl", Action.GET_BUCKET_ACL, acls::getOfBucket);
        add(on(PUT, BUCKET).query("acl"), Action.PUT_BUCKET_ACL, Needs.BUCKET, acls::putOfBucket);
        add(on(GET, OBJECT).query("acl"), Action.GET_OBJECT_ACL, Needs.OBJECT, acls::getOfObject);
        add(on(PUT, OBJECT).query("acl"), Action.PUT_OBJECT_ACL, Needs.OBJECT, acls::putOfObject);
        var policy = new BucketPolicy(buckets);
        addBucketRead("policy", Action.GET_BUCKET_POLICY, policy::get);
        addBucketRead("policyStatus", Action.GET_BUCKET_POLICY_STATUS, policy::status);
        add(on(PUT, BUCKET).query("policy"), Action.PUT_BUCKET_POLICY, Needs.BUCKET, policy::put);
        add(on(DELETE, BUCKET).query("policy"), Action.DELETE_BUCKET_POLICY, Needs.BUCKET, policy::delete);
        var ownership = new OwnershipControls(buckets);
        addBucketRead("ownershipControls", Action.GET_BUCKET_OWNERSHIP_CONTROLS, ownership::get);
        addPutAndDelete("ownershipControls", Action.PUT_BUCKET_OWNERSHIP_CONTROLS, ownership::put, ownership::delete);
        var block = new PublicAccessBlocks(buckets);
        addBucketRead("publicAccessBlock", Action.GET_BUCKET_PUBLIC_ACCESS_BLOCK, block::get);
        addPutAndDelete("publicAccessBlock", Action.PUT_BUCKET_PUBLIC_ACCESS_BLOCK, block::put, block::delete);
        var cors = new BucketCors(buckets);
        addBucketRead("cors", Action.GET_BUCKET_CORS, cors::get);
        addPutAndDelete("cors", Action.PUT_BUCKET_CORS, cors::put, cors::delete);
    }

    /** Features that cannot be switched on. Tools such as Terraform read them all for every bucket. */
    private void addFixedSettings() {
        addBucketRead(
                "accelerate",
                Action.GET_ACCELERATE_CONFIGURATION,
                _ -> S3Response.xml(XmlWriter.document("AccelerateConfiguration")));
        addBucketRead(
                "logging", Action.GET_BUCKET_LOGGING, _ -> S3Response.xml(XmlWriter.document("BucketLoggingStatus")));
        addBucketRead(
                "notification",
                Action.GET_BUCKET_NOTIFICATION,
                _ -> S3Response.xml(XmlWriter.document("NotificationConfiguration")));
        addBucketRead(
                "requestPayment",
                Action.GET_BUCKET_REQUEST_PAYMENT,
                _ -> S3Response.xml(
                        XmlWriter.document("RequestPaymentConfiguration").add("Payer", "BucketOwner")));
        addBucketRead(
                "replication",
                Action.GET_REPLICATION_CONFIGURATION,
                new GetUnsetSetting(S3Error.NO_SUCH_REPLICATION_CONFIGURATION));
        addBucketRead("website", Action.GET_BUCKET_WEBSITE, new GetUnsetSetting(S3Error.NO_SUCH_WEBSITE_CONFIGURATION));
    }

    private void addPutAndDelete(String subresource, Action action, Operation put, Operation delete) {
        add(on(PUT, BUCKET).query(subresource), action, Needs.BUCKET, put);
        add(on(DELETE, BUCKET).query(subresource), action, Needs.BUCKET, delete);
    }

    private void add(Match match, Action action, Needs needs, Operation operation) {
        rows.add(new Route(match, action, needs, operation));
    }
}
