package io.rackweave.s3.object;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.WriteCondition;
import java.util.Map;

/** Writes a whole object. */
public record PutObject(ObjectStore objects) implements Operation {
    @Override
    public S3Response handle(Call call) {
        return put(call, Conditions.ofWrite(call.request()));
    }

    S3Response put(Call call, WriteCondition condition) {
        var encryption = Encryptions.ofNewObject(call);
        var named = ChecksumAlgorithm.named(call.request().header("x-amz-sdk-checksum-algorithm"));
        var payload = call.body().payloadOfAnyLength(requireNonNullElse(named, ChecksumAlgorithm.DEFAULT));
        var info = objects.put(
                call.bucket(),
                NewObjects.of(call, Map.of()),
                encryption.protect(payload, call.key()),
                condition,
                call.hasObject() ? call.object() : null);
        var checksum = payload.checksum();
        return encryption
                .describe(S3Response.ok())
                .etag(info.etag())
                .version(info.versionId())
                .header(Expiry.HEADER, Expiry.of(call.bucket(), info))
                .header(checksum.algorithm().header(), checksum.value())
                .header(ChecksumType.HEADER, checksum.type());
    }
}
