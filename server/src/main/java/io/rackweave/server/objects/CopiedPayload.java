package io.rackweave.server.objects;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.Payload;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A stored object's bytes as the payload of a write. */
record CopiedPayload(
        ByteSource bytes, String etag, @Nullable ContentKey key) implements Payload {
    @Override
    public long length() {
        return bytes.length();
    }

    @Override
    public @Nullable ByteBuf next() {
        return bytes.next();
    }

    @Override
    public Map<String, String> attributes() {
        return Map.of();
    }

    @Override
    public void close() {
        bytes.close();
    }
}
