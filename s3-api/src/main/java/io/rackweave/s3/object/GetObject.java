package io.rackweave.s3.object;

import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.attributes.Metadata;
import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.lock.ObjectLocks;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Versioning;
import org.jspecify.annotations.Nullable;

/** GET and HEAD of an object, a range of it or one of its parts. */
public record GetObject() implements Operation {
    /**
     * What to send.
     *
     * @param range null for the whole object
     * @param checksum of exactly these bytes, if one is stored
     */
    private record Selection(
            @Nullable ByteRange range, @Nullable Checksum checksum) {}

    @Override
    public S3Response handle(Call call) {
        var request = call.request();
        var encryption = Encryptions.ofRead(call);
        var object = encryption.unlock(call.object());
        var info = object.info();
        Conditions.requireUnchanged(request, "", info);
        if (Conditions.isNotModified(request, "", info)) {
            return identify(S3Response.status(304), info)
                    .header("Cache-Control", info.attributes().get("cache-control"))
                    .header("Expires", info.attributes().get("expires"));
        }
        var checksum = "ENABLED".equalsIgnoreCase(request.header("x-amz-checksum-mode"))
                ? Checksum.storedIn(info.attributes())
                : null;
        String partNumber = call.query().get("partNumber");
        var selection = partNumber == null
                ? selectRange(request, info, checksum)
                : selectPart(request, object, Numbers.partNumber(partNumber), checksum);
        var range = requireNonNullElse(selection.range(), new ByteRange(0, info.size()));
        boolean partial = selection.range() != null && range.length() > 0;

        var response = describe(S3Response.status(partial ? 206 : 200), call, info);
        // Or anyone could make a link that serves a public object as a page.
        if (!call.isSigned()
                && call.query().parameters().stream()
                        .anyMatch(parameter -> parameter.name().startsWith("response-"))) {
            throw S3Error.INVALID_REQUEST.exception("Only a signed request can set the response's headers.");
        }
        Metadata.override(encryption.describe(response), call.query());
        describeVersion(response, call, info);
        if (partial) response.header("Content-Range", range.contentRange(info.size()));
        if (partNumber != null && info.partCount() > 0) response.header("x-amz-mp-parts-count", info.partCount());
        if (checksum != null && selection.checksum() != null) {
            response.header(checksum.algorithm().header(), selection.checksum().value())
                    .header(ChecksumType.HEADER, checksum.type());
        }
        if (request.method().equals(HttpMethod.HEAD)) return response.header("Content-Length", range.length());
        return response.streaming(object.read(range.offset(), range.length()));
    }

    private static Selection selectRange(S3Request request, ObjectInfo info, @Nullable Checksum whole) {
        String header = request.header("range");
        var range = header != null && Conditions.allowsRange(request, info)
                ? ByteRange.ofRangeHeader(header, info.size())
                : null;
        return new Selection(range, range == null || range.length() == info.size() ? whole : null);
    }

    private static Selection selectPart(S3Request request, ObjectHandle object, int number, @Nullable Checksum whole) {
        if (request.hasHeader("range"))
            throw S3Error.INVALID_REQUEST.exception("Give a Range or a partNumber, not both.");
        var info = object.info();
        int count = Math.max(1, info.partCount());
        if (number > count) {
            throw S3Error.INVALID_PART_NUMBER
                    .exception()
                    .detail("PartNumberRequested", number)
                    .detail("ActualPartCount", count);
        }
        if (info.partCount() == 0) return new Selection(new ByteRange(0, info.size()), whole);
        var part = object.parts(number - 1, 1).getFirst();
        var checksum = Checksum.storedIn(part.attributes());
        boolean sameAlgorithm = whole != null && checksum != null && checksum.algorithm() == whole.algorithm();
        return new Selection(new ByteRange(part.offset(), part.size()), sameAlgorithm ? checksum : null);
    }

    private static void describeVersion(S3Response response, Call call, ObjectInfo info) {
        // Where there are versions, the null version is one of them and is named too.
        if (Versioning.of(call.bucket()) != Versioning.OFF) response.header("x-amz-version-id", info.versionId());
        if (call.request().versionId() == null) response.header(Expiry.HEADER, Expiry.of(call.bucket(), info));
        ObjectLocks.addTo(response, call, info);
    }

    private static S3Response identify(S3Response response, ObjectInfo info) {
        return response.etag(info.etag())
                .header("Last-Modified", Dates.http(info.modified()))
                .version(info.versionId());
    }

    private static S3Response describe(S3Response response, Call call, ObjectInfo info) {
        Metadata.addTo(identify(response, info).header("Accept-Ranges", "bytes"), info.attributes());
        if (!info.storageClass().equals("STANDARD")) response.header(NewObjects.STORAGE_CLASS, info.storageClass());
        int tags = Tags.storedIn(info.attributes()).count();
        boolean shown = tags > 0
                && call.allows(Access.to(
                        Action.GET_OBJECT_TAGGING,
                        new Lookup(call.bucket(), call.object()),
                        call.key(),
                        call.request().versionId()));
        return shown ? response.header("x-amz-tagging-count", tags) : response;
    }
}
