package io.rackweave.server.objects;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.Payload;
import io.rackweave.server.keys.FrameCipher;
import io.rackweave.server.keys.Key256;
import io.rackweave.server.keys.KeyRing;
import java.io.IOException;
import java.util.random.RandomGenerator;
import javax.crypto.SecretKey;

/** Gives each write and each read the cipher of its key. */
public record Ciphers(KeyRing ring, ByteBufAllocator allocator, RandomGenerator random) {
    Key256 resolve(ContentKey key) throws IOException {
        return switch (key) {
            case ContentKey.Managed _ -> ring.key(KeyRing.OBJECTS);
            case ContentKey.Named(String name) -> ring.key(name);
            case ContentKey.Customer(SecretKey secret) -> new Key256(secret.getEncoded());
        };
    }

    EncryptedPayload encrypting(Payload plain, ContentKey key) throws IOException {
        byte[] salt = FrameCipher.newSalt(random);
        return new EncryptedPayload(plain, new FrameCipher(resolve(key), salt), ByteString.copyFrom(salt), allocator);
    }
}
