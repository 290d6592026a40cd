package io.rackweave.s3.checksum;

import io.rackweave.s3.protocol.S3Error;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The algorithms that a client may choose, under S3's names. */
public enum ChecksumAlgorithm {
    CRC32(4),
    CRC32C(4),
    CRC64NVME(8),
    MD5(16),
    SHA1(20),
    SHA256(32),
    SHA512(64),
    XXHASH64(8),
    XXHASH3(8),
    XXHASH128(16);

    /** What S3 stores when the client names none. */
    public static final ChecksumAlgorithm DEFAULT = CRC64NVME;

    public static final List<ChecksumAlgorithm> ALL = List.of(values());

    private final int length;
    private final String header = "x-amz-checksum-" + name().toLowerCase(Locale.ROOT);

    ChecksumAlgorithm(int length) {
        this.length = length;
    }

    /** Returns null for null, and refuses a name that S3 does not know. */
    public static @Nullable ChecksumAlgorithm named(@Nullable String name) {
        if (name == null) return null;
        for (var algorithm : ALL) {
            if (algorithm.name().equalsIgnoreCase(name)) return algorithm;
        }
        throw S3Error.INVALID_REQUEST.exception("The checksum algorithm must be one of " + ALL + ".");
    }

    public static @Nullable ChecksumAlgorithm ofHeader(String header) {
        for (var algorithm : ALL) {
            if (algorithm.header.equalsIgnoreCase(header)) return algorithm;
        }
        return null;
    }

    public String header() {
        return header;
    }

    public String element() {
        return "Checksum" + name();
    }

    int length() {
        return length;
    }

    public Hasher newHasher() {
        return switch (this) {
            case CRC32 -> Hashers.crc32(new java.util.zip.CRC32());
            case CRC32C -> Hashers.crc32(new java.util.zip.CRC32C());
            case CRC64NVME -> new Crc64Nvme();
            case MD5 -> Hashers.digest("MD5");
            case SHA1 -> Hashers.digest("SHA-1");
            case SHA256 -> Hashers.digest("SHA-256");
            case SHA512 -> Hashers.digest("SHA-512");
            case XXHASH64 -> new XxHash64();
            case XXHASH3 -> Hashers.xxHash3();
            case XXHASH128 -> Hashers.xxHash128();
        };
    }

    public byte[] hash(byte[] bytes) {
        var hasher = newHasher();
        hasher.update(ByteBuffer.wrap(bytes));
        return hasher.finish();
    }

    /** Only for a CRC does the whole object's value follow from its parts' values. */
    public boolean isCrc() {
        return this == CRC32 || this == CRC32C || this == CRC64NVME;
    }

    CrcPolynomial polynomial() {
        return switch (this) {
            case CRC32 -> CrcPolynomial.IEEE;
            case CRC32C -> CrcPolynomial.CASTAGNOLI;
            case CRC64NVME -> CrcPolynomial.NVME;
            default -> throw new IllegalStateException(this + " is no CRC");
        };
    }
}
