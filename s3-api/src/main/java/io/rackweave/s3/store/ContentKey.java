package io.rackweave.s3.store;

import javax.crypto.SecretKey;

/** The key that an object's bytes are encrypted with. */
public sealed interface ContentKey {
    /** The one that the store keeps for objects that name none. */
    record Managed() implements ContentKey {}

    /** One that the store keeps under a name. Using one that it lacks fails with {@code UNKNOWN_KEY}. */
    record Named(String name) implements ContentKey {}

    /** 256 bits that come with each request, and that the store never keeps. */
    record Customer(SecretKey secret) implements ContentKey {
        @Override
        public String toString() {
            return "Customer[hidden]";
        }
    }
}
