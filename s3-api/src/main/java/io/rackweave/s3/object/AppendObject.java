package io.rackweave.s3.object;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.WriteCondition;

/** A PUT with a write offset: appends at an object's end, or at offset 0 creates it. */
public record AppendObject(ObjectStore objects) implements Operation {
    public static final String OFFSET = "x-amz-write-offset-bytes";

    @Override
    public S3Response handle(Call call) {
        var request = call.request();
        long offset = Numbers.inRange(OFFSET, requireNonNull(request.header(OFFSET)), 0, Long.MAX_VALUE);
        if (offset == 0 && !call.hasObject() && !request.hasHeader("if-match")) return create(call);
        var info = call.object().info();
        Conditions.requireForChange(request, info);
        if (offset != info.size())
            throw S3Error.INVALID_WRITE_OFFSET.exception().detail("ActualObjectSize", info.size());
        var payload = call.body().payload(null);
        if (payload.length() == 0) throw S3Error.ENTITY_TOO_SMALL.exception("An append needs at least one byte.");
        return new Patch(payload, info.etag(), offset).apply(objects, call);
    }

    private S3Response create(Call call) {
        boolean conditional = Conditions.ofWrite(call.request()) instanceof WriteCondition.IfAbsent;
        try {
            return new PutObject(objects).put(call, new WriteCondition.IfAbsent());
        } catch (StoreException e) {
            if (conditional || e.reason() != StoreException.Reason.PRECONDITION_FAILED) throw e;
            throw S3Error.INVALID_WRITE_OFFSET.exception();
        }
    }
}
