package io.rackweave.s3.encryption;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.Payload;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A payload that the store is to encrypt. */
record ProtectedPayload(Payload plain, Encryption encryption, String objectKey) implements Payload {
    @Override
    public @Nullable ContentKey key() {
        return encryption.key();
    }

    @Override
    public String etag() {
        return encryption.etag(plain.etag());
    }

    @Override
    public Map<String, String> attributes() {
        var attributes = new HashMap<>(plain.attributes());
        attributes.putAll(encryption.attributes(objectKey));
        return attributes;
    }

    @Override
    public long length() {
        return plain.length();
    }

    @Override
    public @Nullable ByteBuf next() {
        return plain.next();
    }

    @Override
    public void close() {
        plain.close();
    }
}
