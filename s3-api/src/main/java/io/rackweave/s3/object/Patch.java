package io.rackweave.s3.object;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.attributes.Metadata;
import io.rackweave.s3.body.HashedPayload;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.lock.ObjectLocks;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Payload;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Bytes that change part of an object. Their checksum is verified, but describes only them, so it is not stored. */
record Patch(HashedPayload bytes, String oldEtag, long offset) implements Payload {
    S3Response apply(ObjectStore objects, Call call) {
        NewObjects.requireWholeKey(call);
        if (Metadata.hasUserMetadata(call.request()) || call.request().hasHeader("x-amz-tagging")) {
            throw S3Error.INVALID_REQUEST.exception("A PATCH or an append cannot set metadata or tags.");
        }
        var stale = new HashSet<>(ObjectLocks.OF_A_VERSION);
        stale.addAll(List.of(Checksum.ATTRIBUTE, NewObjects.COMPLETION));
        var changes = new AttributeChanges(NewObjects.authorizedLocks(call), stale, null);

        var encryption = Encryptions.ofChange(call.request(), call.object().info());
        var info = objects.patch(call.bucket(), call.object(), offset, encryption.protect(this, call.key()), changes);
        return encryption
                .describe(S3Response.ok())
                .etag(info.etag())
                .version(info.versionId())
                .header(Expiry.HEADER, Expiry.of(call.bucket(), info))
                .header("x-amz-object-size", info.size());
    }

    /** Shaped like a multipart ETag, which no client compares with the MD5 of the bytes. */
    @Override
    public String etag() {
        byte[] history = (oldEtag + ":" + offset + ":" + bytes.etag()).getBytes(UTF_8);
        return HexFormat.of().formatHex(ChecksumAlgorithm.MD5.hash(history)) + "-1";
    }

    @Override
    public Map<String, String> attributes() {
        return Map.of();
    }

    @Override
    public long length() {
        return bytes.length();
    }

    @Override
    public @Nullable ByteBuf next() {
        return bytes.next();
    }

    @Override
    public void close() {
        bytes.close();
    }
}
