package io.rackweave.s3.body;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import java.util.HexFormat;

/** How a body is framed and signed. Only x-amz-content-sha256 tells: some clients send no Content-Encoding. */
enum Framing {
    UNSIGNED,
    HASHED,
    SIGNED_CHUNKS,
    SIGNED_CHUNKS_AND_TRAILER,
    UNSIGNED_CHUNKS_AND_TRAILER;

    static final String HEADER = "x-amz-content-sha256";

    static Framing of(S3Request request) {
        String value = request.header(HEADER);
        if (value == null) return UNSIGNED;
        return switch (value) {
            case "UNSIGNED-PAYLOAD" -> UNSIGNED;
            case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD" -> SIGNED_CHUNKS;
            case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER" -> SIGNED_CHUNKS_AND_TRAILER;
            case "STREAMING-UNSIGNED-PAYLOAD-TRAILER" -> UNSIGNED_CHUNKS_AND_TRAILER;
            default -> {
                if (value.length() == 64 && value.chars().allMatch(HexFormat::isHexDigit)) yield HASHED;
                throw S3Error.INVALID_ARGUMENT.exception(
                        HEADER + " must be a SHA-256 in hex, UNSIGNED-PAYLOAD or a SigV4 streaming form.");
            }
        };
    }

    boolean isChunked() {
        return this != UNSIGNED && this != HASHED;
    }

    boolean hasSignedChunks() {
        return this == SIGNED_CHUNKS || this == SIGNED_CHUNKS_AND_TRAILER;
    }

    boolean hasTrailer() {
        return this == SIGNED_CHUNKS_AND_TRAILER || this == UNSIGNED_CHUNKS_AND_TRAILER;
    }
}
