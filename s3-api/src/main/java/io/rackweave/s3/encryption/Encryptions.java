package io.rackweave.s3.encryption;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Upload;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Works out the encryption that applies to a request, and refuses one whose headers do not fit it. */
public final class Encryptions {
    private Encryptions() {}

    /** What the headers ask for, or else the bucket's default. */
    public static Encryption ofNewObject(Call call) {
        var request = call.request();
        var customers = CustomerKey.in(request, CustomerKey.OWN);
        var byDefault = BucketEncryption.defaultOf(call.bucket());
        if (!ServerKey.isAskedFor(request)) {
            if (customers == null) return byDefault == null ? new Encryption.None() : byDefault;
            if (!BucketEncryption.blocksCustomerKeys(call.bucket())) return customers;
            throw S3Error.ACCESS_DENIED.exception("This bucket takes no new objects with a customer's key.");
        }
        if (customers != null)
            throw S3Error.INVALID_ARGUMENT.exception("Give a customer's key or " + ServerKey.HEADER + ", not both.");
        return asked(request, byDefault);
    }

    /** For reading the object that the request names. */
    public static Encryption ofRead(Call call) {
        var info = call.object().info();
        if (ServerKey.isAskedFor(call.request()))
            throw S3Error.INVALID_ARGUMENT.exception(ServerKey.HEADER + " is only for writes.");
        return stored(CustomerKey.in(call.request(), CustomerKey.OWN), info.key(), info.attributes());
    }

    public static Encryption ofCopySource(S3Request request, ObjectInfo source) {
        return stored(CustomerKey.in(request, CustomerKey.SOURCE), source.key(), source.attributes());
    }

    /** For a patch or an append, whose bytes are encrypted as the others are. */
    public static Encryption ofChange(S3Request request, ObjectInfo object) {
        var encryption = stored(CustomerKey.in(request, CustomerKey.OWN), object.key(), object.attributes());
        if (!ServerKey.isAskedFor(request)) return encryption;
        if (encryption instanceof ServerKey own && asked(request, own).key().equals(own.key())) return own;
        throw S3Error.INVALID_REQUEST.exception(
                "A PATCH or an append cannot change an object's encryption. Copy it onto itself.");
    }

    /** The upload's start chose the key. A part may repeat that, but cannot ask for what the upload lacks. */
    public static Encryption ofPart(S3Request request, Upload upload) {
        var encryption = stored(CustomerKey.in(request, CustomerKey.OWN), upload.key(), upload.attributes());
        if (encryption instanceof ServerKey || !ServerKey.isAskedFor(request)) return encryption;
        throw S3Error.INVALID_REQUEST.exception("Send " + ServerKey.HEADER + " when the upload is created.");
    }

    /** As on AWS, completing an upload or listing its parts takes a customer's key only if checksums were used; one that is sent must fit. */
    public static Encryption ofUpload(S3Request request, Map<String, String> attributes, boolean checksummed) {
        var customers = CustomerKey.in(request, CustomerKey.OWN);
        if (customers == null && !checksummed && needsCustomerKey(attributes)) return new Encryption.None();
        return stored(customers, request.key(), attributes);
    }

    /** Whether only a request that brings the key can read an object with these attributes. */
    public static boolean needsCustomerKey(Map<String, String> attributes) {
        return CustomerKey.isAttribute(attributes.get(Encryption.ATTRIBUTE));
    }

    /** The key of an object that needs no customer's key. Null if it is not encrypted. */
    public static @Nullable ContentKey serverKeyOf(Map<String, String> attributes) {
        return stored(null, "", attributes).key();
    }

    private static ServerKey asked(S3Request request, @Nullable ServerKey fallback) {
        return ServerKey.of(request.header(ServerKey.HEADER), request.header(ServerKey.KMS_ID_HEADER), fallback);
    }

    private static Encryption stored(@Nullable CustomerKey given, String objectKey, Map<String, String> attributes) {
        String stored = attributes.get(Encryption.ATTRIBUTE);
        if (stored == null || !CustomerKey.isAttribute(stored)) {
            if (given != null)
                throw S3Error.INVALID_REQUEST.exception(
                        "The object is not encrypted with a customer's key, so send none.");
            return stored == null ? new Encryption.None() : ServerKey.ofAttribute(stored);
        }
        if (given == null)
            throw S3Error.INVALID_REQUEST.exception("The object is encrypted with a customer's key, so send that key.");
        if (!given.opens(objectKey, stored))
            throw S3Error.INVALID_ARGUMENT.exception("The object is encrypted with another key.");
        return given;
    }
}
