package io.rackweave.s3.auth;

import io.rackweave.s3.protocol.S3Error;
import java.util.HexFormat;

/** The chain of signatures over one aws-chunked body, each of which covers the one before. */
public final class ChunkSignatures {
    private static final String EMPTY_SHA256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

    private final SigningKey key;
    private final SignatureV4 seed;
    private String previous;

    ChunkSignatures(SigningKey key, SignatureV4 seed) {
        this.key = key;
        this.seed = seed;
        this.previous = seed.signature();
    }

    public void verifyChunk(byte[] sha256, String signature) {
        verify("-PAYLOAD\n", EMPTY_SHA256 + "\n" + HexFormat.of().formatHex(sha256), signature);
    }

    public void verifyTrailer(byte[] sha256, String signature) {
        verify("-TRAILER\n", HexFormat.of().formatHex(sha256), signature);
    }

    private void verify(String kind, String hashes, String signature) {
        String text =
                SignatureV4.ALGORITHM + kind + seed.timestamp() + "\n" + seed.scope() + "\n" + previous + "\n" + hashes;
        if (!key.signed(text, signature)) {
            throw S3Error.SIGNATURE_DOES_NOT_MATCH.exception("The signature of a chunk or trailer is wrong.");
        }
        previous = signature;
    }
}
