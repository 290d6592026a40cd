package io.rackweave.s3.checksum;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A checksum of an object or a part.
 *
 * @param value base64, followed by a hyphen and the number of parts if it is composite
 */
public record Checksum(ChecksumAlgorithm algorithm, String value) {
    /** The attribute of objects and parts that holds it. */
    public static final String ATTRIBUTE = "checksum";

    public static Checksum of(ChecksumAlgorithm algorithm, byte[] hash) {
        return new Checksum(algorithm, Base64.getEncoder().encodeToString(hash));
    }

    /** Parses the plain base64 that a client sent. */
    public static Checksum parse(ChecksumAlgorithm algorithm, String text) {
        byte[] hash = decode(algorithm, text);
        if (hash.length == 0)
            throw S3Error.INVALID_REQUEST.exception("Value for " + algorithm.header() + " is invalid.");
        return of(algorithm, hash);
    }

    /** Returns no bytes if the text is not the base64 of one of this algorithm's hashes. */
    public static byte[] decode(ChecksumAlgorithm algorithm, String text) {
        try {
            byte[] hash = Base64.getDecoder().decode(text.strip());
            return hash.length == algorithm.length() ? hash : new byte[0];
        } catch (IllegalArgumentException e) {
            return new byte[0];
        }
    }

    /** The one checksum header of a request, not yet checked for form, or null. */
    public static @Nullable Checksum inHeaders(S3Request request) {
        Checksum found = null;
        for (var algorithm : ChecksumAlgorithm.ALL) {
            String value = request.header(algorithm.header());
            if (value == null) continue;
            if (found != null) throw S3Error.INVALID_REQUEST.exception("Send only one x-amz-checksum- header.");
            found = new Checksum(algorithm, value);
        }
        return found;
    }

    public static @Nullable Checksum storedIn(Map<String, String> attributes) {
        String stored = attributes.get(ATTRIBUTE);
        if (stored == null) return null;
        int colon = stored.indexOf(':');
        return new Checksum(ChecksumAlgorithm.valueOf(stored.substring(0, colon)), stored.substring(colon + 1));
    }

    /** The hash of the parts' hashes. */
    public static Checksum composite(ChecksumAlgorithm algorithm, List<Checksum> parts) {
        var hasher = algorithm.newHasher();
        for (var part : parts) hasher.update(ByteBuffer.wrap(decode(algorithm, part.value)));
        return new Checksum(algorithm, of(algorithm, hasher.finish()).value + "-" + parts.size());
    }

    /** The CRC of these bytes followed by {@code nextLength} bytes whose CRC is {@code next}. */
    public Checksum followedBy(Checksum next, long nextLength) {
        var polynomial = algorithm.polynomial();
        long crc = polynomial.multiply(asLong(), polynomial.shiftBy(nextLength)) ^ next.asLong();
        return of(algorithm, Hashers.bigEndian(crc, algorithm.length()));
    }

    private long asLong() {
        return new BigInteger(1, decode(algorithm, value)).longValue();
    }

    public String toAttribute() {
        return algorithm.name() + ":" + value;
    }

    public ChecksumType type() {
        return value.indexOf('-') < 0 ? ChecksumType.FULL_OBJECT : ChecksumType.COMPOSITE;
    }

    public String valueWithoutPartCount() {
        int hyphen = value.indexOf('-');
        return hyphen < 0 ? value : value.substring(0, hyphen);
    }

    public S3Exception mismatch() {
        return S3Error.BAD_DIGEST.exception("The " + algorithm + " given does not match the bytes received.");
    }
}
