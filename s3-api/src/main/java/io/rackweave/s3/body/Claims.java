package io.rackweave.s3.body;

import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * What a client says that its body hashes to.
 *
 * @param checksum from a header; null if there is none, or if it will come in the trailer
 * @param algorithm of the checksum, wherever that comes
 */
record Claims(
        @Nullable String md5Hex,
        @Nullable String sha256Hex,
        @Nullable ChecksumAlgorithm algorithm,
        @Nullable Checksum checksum) {
    static final Claims NONE = new Claims(null, null, null, null);

    /** Content-MD5 and the signed hash, without the {@code x-amz-checksum-} family. */
    static Claims digestsOf(S3Request request, Framing framing) {
        String sha256 = framing == Framing.HASHED ? request.header(Framing.HEADER) : null;
        String contentMd5 = request.header("content-md5");
        if (contentMd5 == null) return new Claims(null, sha256, null, null);
        byte[] md5 = Checksum.decode(ChecksumAlgorithm.MD5, contentMd5);
        if (md5.length == 0) throw S3Error.INVALID_DIGEST.exception();
        return new Claims(HexFormat.of().formatHex(md5), sha256, null, null);
    }

    static Claims of(S3Request request, Framing framing) {
        var digests = digestsOf(request, framing);
        var header = Checksum.inHeaders(request);
        var trailing = trailingAlgorithm(request, framing);
        if (header != null && trailing != null) {
            throw S3Error.INVALID_REQUEST.exception("Send a checksum in a header or in the trailer, not both.");
        }
        var checksum = header == null ? null : Checksum.parse(header.algorithm(), header.value());
        return new Claims(digests.md5Hex, digests.sha256Hex, header == null ? trailing : header.algorithm(), checksum);
    }

    private static @Nullable ChecksumAlgorithm trailingAlgorithm(S3Request request, Framing framing) {
        String trailer = request.header("x-amz-trailer");
        if (trailer == null) return null;
        var algorithm = ChecksumAlgorithm.ofHeader(trailer);
        if (algorithm == null || !framing.hasTrailer()) {
            throw S3Error.INVALID_REQUEST.exception(
                    "x-amz-trailer must name one checksum, and " + Framing.HEADER + " a form with a trailer.");
        }
        return algorithm;
    }

    boolean awaitsTrailer() {
        return algorithm != null && checksum == null;
    }
}
