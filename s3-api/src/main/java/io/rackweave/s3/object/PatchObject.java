package io.rackweave.s3.object;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectStore;
import java.util.regex.Pattern;

/** Overwrites the range that Content-Range names, which must lie within the object. Not an operation of AWS's. */
public record PatchObject(ObjectStore objects) implements Operation {
    private static final Pattern CONTENT_RANGE = Pattern.compile("bytes[ =](\\d+-\\d+)(?:/(\\*|\\d+))?");

    @Override
    public S3Response handle(Call call) {
        String header = requireNonNullElse(call.request().header("content-range"), "");
        var fields = CONTENT_RANGE.matcher(header);
        var range = fields.matches() ? ByteRange.ofBounds(fields.group(1)) : null;
        if (range == null) throw S3Error.INVALID_ARGUMENT.exception("PATCH needs Content-Range: bytes FIRST-LAST/*.");
        var info = call.object().info();
        Conditions.requireForChange(call.request(), info);
        long statedSize = Numbers.parse(requireNonNullElse(fields.group(2), "*"));
        if (range.end() > info.size() || (statedSize >= 0 && statedSize != info.size())) {
            throw ByteRange.unsatisfiable(header, info.size());
        }
        var payload = call.body().payload(null);
        if (payload.length() != range.length()) {
            throw S3Error.INVALID_ARGUMENT.exception("The body must be as long as the Content-Range.");
        }
        return new Patch(payload, info.etag(), range.offset()).apply(objects, call);
    }
}
