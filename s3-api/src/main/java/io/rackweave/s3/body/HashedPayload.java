package io.rackweave.s3.body;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.Hasher;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.Payload;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Hashes bytes as the store pulls them, and reports their end only if every claim about them holds. */
public final class HashedPayload implements Payload {
    /** More than a small object has, so that the store knows one when it gets one. */
    private static final int LOOK_AHEAD_BYTES = 160 << 10;

    private final WireBody source;
    private final Claims claims;
    private final @Nullable ChecksumAlgorithm algorithm;

    /** One for each algorithm, however many headers ask for it. */
    private final Map<ChecksumAlgorithm, Hasher> hashers = new EnumMap<>(ChecksumAlgorithm.class);

    private final Map<ChecksumAlgorithm, byte[]> hashes = new EnumMap<>(ChecksumAlgorithm.class);
    private long length;
    private @Nullable ByteBuf ahead;
    private long received;
    private boolean verified;

    HashedPayload(WireBody source, long length, Claims claims, @Nullable ChecksumAlgorithm fallback) {
        this.source = source;
        this.length = length;
        this.claims = claims;
        this.algorithm = claims.algorithm() != null ? claims.algorithm() : fallback;
        hashers.computeIfAbsent(ChecksumAlgorithm.MD5, ChecksumAlgorithm::newHasher);
        if (claims.sha256Hex() != null) hashers.computeIfAbsent(ChecksumAlgorithm.SHA256, ChecksumAlgorithm::newHasher);
        if (algorithm != null) hashers.computeIfAbsent(algorithm, ChecksumAlgorithm::newHasher);
    }

    /** Stored bytes as the payload of another write. The caller still closes the source. */
    public static HashedPayload copying(ByteSource source, ChecksumAlgorithm algorithm) {
        return new HashedPayload(source::next, source.length(), Claims.NONE, algorithm);
    }

    /** The algorithm of the checksum that will be stored. */
    public @Nullable ChecksumAlgorithm algorithm() {
        return algorithm;
    }

    /** Whether the client sent the checksum, rather than leaving it to the server. */
    public boolean isChecksumClaimed() {
        return claims.algorithm() != null;
    }

    /** If none was declared, this reads a little ahead in search of the end. */
    @Override
    public long length() {
        while (length == UNKNOWN_LENGTH && received <= LOOK_AHEAD_BYTES) {
            ByteBuf piece = pull();
            if (piece == null) break;
            try {
                if (ahead == null) ahead = piece.alloc().directBuffer(piece.readableBytes());
                ahead.writeBytes(piece);
            } finally {
                piece.release();
            }
        }
        return length;
    }

    @Override
    public @Nullable ByteBuf next() {
        ByteBuf piece = ahead;
        ahead = null;
        return piece != null ? piece : pull();
    }

    private @Nullable ByteBuf pull() {
        if (verified) return null;
        ByteBuf piece = source.next();
        if (piece == null) {
            verify();
            verified = true;
            length = received;
            return null;
        }
        received += piece.readableBytes();
        if (received > (length == UNKNOWN_LENGTH ? RequestBody.MAX_PAYLOAD_BYTES : length)) {
            piece.release();
            throw (length == UNKNOWN_LENGTH ? S3Error.ENTITY_TOO_LARGE : S3Error.INCOMPLETE_BODY).exception();
        }
        for (var hasher : hashers.values()) hasher.update(piece);
        return piece;
    }

    private void verify() {
        if (received < length) throw S3Error.INCOMPLETE_BODY.exception();
        hashers.forEach((kind, hasher) -> hashes.put(kind, hasher.finish()));
        String sha256 = claims.sha256Hex();
        if (sha256 != null && !sha256.equalsIgnoreCase(hex(ChecksumAlgorithm.SHA256))) {
            throw S3Error.CONTENT_SHA256_MISMATCH.exception();
        }
        String md5 = claims.md5Hex();
        if (md5 != null && !md5.equals(hex(ChecksumAlgorithm.MD5))) {
            throw S3Error.BAD_DIGEST.exception("Content-MD5 does not match the bytes received.");
        }
        var claimed = claims.awaitsTrailer() && source instanceof AwsChunkedBody chunked
                ? Checksum.parse(requireNonNull(algorithm), chunked.trailerValue())
                : claims.checksum();
        if (claimed != null && !claimed.equals(checksum())) throw claimed.mismatch();
    }

    private byte[] hash(ChecksumAlgorithm kind) {
        return requireNonNull(hashes.get(kind), "The payload has not been read to its end");
    }

    private String hex(ChecksumAlgorithm kind) {
        return HexFormat.of().formatHex(hash(kind));
    }

    /** Known only after the end, and only if there is an algorithm. */
    public Checksum checksum() {
        var kind = requireNonNull(algorithm);
        return Checksum.of(kind, hash(kind));
    }

    @Override
    public String etag() {
        return hex(ChecksumAlgorithm.MD5);
    }

    @Override
    public Map<String, String> attributes() {
        return algorithm == null
                ? Map.of()
                : Map.of(Checksum.ATTRIBUTE, checksum().toAttribute());
    }

    @Override
    public void close() {
        if (ahead != null) ahead.release();
        ahead = null;
        if (source instanceof AwsChunkedBody chunked) chunked.close();
    }
}
