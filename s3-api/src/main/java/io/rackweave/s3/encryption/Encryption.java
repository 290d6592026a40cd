package io.rackweave.s3.encryption;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.Payload;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How one object is encrypted, with the key in hand. */
public sealed interface Encryption permits Encryption.None, ServerKey, CustomerKey {
    /** The attribute of objects and uploads that says which kind of key they have. */
    String ATTRIBUTE = "encryption";

    /** Not at all. */
    record None() implements Encryption {
        @Override
        public @Nullable ContentKey key() {
            return null;
        }

        @Override
        public Map<String, String> attributes(String objectKey) {
            return Map.of();
        }

        @Override
        public S3Response describe(S3Response response) {
            return response;
        }
    }

    @Nullable
    ContentKey key();

    Map<String, String> attributes(String objectKey);

    /** Adds the headers that tell the client. */
    S3Response describe(S3Response response);

    /** The ETag to store in place of one that was computed from the plaintext. */
    default String etag(String plain) {
        return plain;
    }

    /** The key and the attribute travel together, so that no object is said to be encrypted and is not. */
    default Payload protect(Payload payload, String objectKey) {
        return key() == null ? payload : new ProtectedPayload(payload, this, objectKey);
    }

    default ObjectHandle unlock(ObjectHandle object) {
        var key = key();
        return key == null ? object : object.withKey(key);
    }
}
